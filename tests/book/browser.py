"""Checks on a built site, in Chromium."""

import re
import shutil
from dataclasses import replace
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest

import urtlib
from urtlib import method
from urtlib.hourly.demand_by_period import busiest_service, tightest_period
from urtlib.hourly.exact_search import exact_optimum
from urtlib.results.evaluate import plan_of

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

_AUDIT = """() => {
  const article = document.querySelector("article") ?? document.body, copy = article.cloneNode(true);
  copy.querySelectorAll("pre, code, .sig, script, style, mjx-container").forEach((node) => node.remove());
  const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((c) => (c / 255) ** 2.2)
    .reduce((sum, c, n) => sum + c * [0.2126, 0.7152, 0.0722][n], 0.05);
  const behind = (node) => {
    const colour = getComputedStyle(node).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" && node.parentElement ? behind(node.parentElement) : colour;
  };
  const contrast = (node) => Math.exp(Math.abs(Math.log(light(getComputedStyle(node).color) / light(behind(node)))));
  return {
    text: copy.textContent,
    ids: [...document.querySelectorAll("[id]")].map((node) => node.id),
    links: [...document.querySelectorAll("a[href]")].map((a) => a.href).filter((href) => href.startsWith("file:")),
    badImages: [...article.querySelectorAll("img")]
      .filter((img) => !img.naturalWidth || img.alt.length < 20 || /\\.(png|svg)$/.test(img.alt)).map((img) => img.src),
    badMaths: [...article.querySelectorAll(".math")]
      .filter((node) => !node.querySelector("svg") || node.querySelector("[data-mml-node=merror]")).length,
    splitWords: [...article.querySelectorAll("td p, th p, td, th")].flatMap((cell) => [...cell.childNodes])
      .filter((node) => node.nodeType === Node.TEXT_NODE)
      .flatMap((node) => [...node.data.matchAll(/[A-Za-z0-9]+/g)].filter((word) => {
        const range = new Range();
        range.setStart(node, word.index);
        range.setEnd(node, word.index + word[0].length);
        return range.getClientRects().length > 1;
      }).map(String)).slice(0, 3),
    unreadable: [...article.querySelectorAll(".urt-as-wide-as-the-text img")]  // 10-point text at 96 pixels an inch
      .filter((img) => (img.width / img.naturalWidth) * 96 * (10 / 72) < 9.5).map((img) => img.alt),
    notVector: [...article.querySelectorAll(".cell_output img")]
      .map((img) => img.currentSrc).filter((src) => !src.endsWith(".svg")),
    offScreen: [...article.querySelectorAll(".cell_output .urt-table")]
      .filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.innerText.slice(0, 60)),
    uncaptioned: [...article.querySelectorAll("img")]
      .filter((img) => !img.closest("figure")?.querySelector("figcaption")).map((img) => img.alt),
    overflow: document.documentElement.scrollWidth - innerWidth,
    faint: [...article.querySelectorAll(".urt-table :is(td, th, small), .urt-caption, #urt-explorer :is(dd, button)")]
      .filter((node) => contrast(node) < 4.5).length,
  };
}"""


def audit(browser, site, *themes):
    """Open every page at phone width, look at it in each theme, and return the text of each page."""
    tab, problems, pages = browser.new_page(viewport={"width": 360, "height": 740}), [], {}
    tab.on("console", lambda message: message.type == "error" and problems.append((tab.url, message.text)))
    tab.on("pageerror", lambda error: problems.append((tab.url, error.message)))
    tab.on("request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url))
    for path in sorted(site.glob("*.html")):
        tab.goto(path.as_uri())
        tab.evaluate("window.MathJax?.startup?.promise")
        for theme in themes:
            tab.emulate_media(color_scheme=theme)
            tab.wait_for_function("theme => document.documentElement.dataset.theme === theme", arg=theme)
            tab.evaluate("document.getAnimations().forEach((animation) => animation.finish())")
            pages[path.name] = found = tab.evaluate(_AUDIT)
            faults = found.keys() - {"text", "ids", "links"}
            problems += [(path.name, theme, key, found[key]) for key in faults if found[key]]
        raw_markup = re.findall(r"\\[a-zA-Z(\[]+|\$\$|\*\*|\]\(\S+\.(?:md|ipynb)", found["text"])
        problems += [(path.name, markup) for markup in raw_markup]
    for name, found in pages.items():
        for link in map(urlsplit, found["links"]):
            target = site / url2pathname(link.path)
            if not target.exists() or (link.fragment and unquote(link.fragment) not in pages[target.name]["ids"]):
                problems.append((name, link.geturl()))
    tab.close()
    assert not problems, problems
    return {name: found["text"] for name, found in pages.items()}


def check_explorer(browser, site, scenario):
    """Move each slider by keyboard, and compare every reading with the library."""
    tab = browser.new_page()
    tab.goto((site / "11-explorer.html").as_uri())
    period = tightest_period(urtlib.focus(scenario).day)
    which = period.services.index(busiest_service(period))
    choices = [[service.headway_s, service.dwell_s] for service in period.services]
    tab.click("#marks button:has-text('Today')")
    moves = [
        ("headway", "Shift"),
        ("headway", "PageDown"),
        ("dwell", "End"),
        ("passengers", "PageUp"),
        ("flow", "PageUp"),
    ]
    moves += [("headway", "Home"), ("dwell", "ArrowLeft"), ("flow", "End"), ("passengers", "Home")]
    seen = set()
    for slider, key in moves:
        tab.press(f"#{slider}", key)
        headway, dwell, passengers, flow = (
            float(tab.input_value(f"#{n}")) for n in ("headway", "dwell", "passengers", "flow")
        )
        services = list(period.services)
        services[which] = services[which].model_copy(update={"flow_control": flow})
        choices[which] = [headway, dwell]
        now = replace(period, passengers=passengers, services=tuple(services))
        plan = plan_of(now, choices)
        expected = {"degree": (plan.matching_degree, 3), "wait": (plan.mean_wait_s, 1), "stranded": (plan.stranded, 0)}
        expected |= {"fitness": (plan.fitness, 4), "peak": (plan.services[which].peak_platform, 0)}
        expected["trains"] = (plan.trains, 0)
        if len(services) > 1:
            own = plan.services[which]
            expected |= {"own-trains": (own.trains, 0), "own-wait": (own.mean_wait_s, 1)}
        for name, (value, digits) in expected.items():
            shown = tab.inner_text(f"#{name}").removesuffix(", over capacity").replace(",", "").replace("∞", "inf")
            assert float(shown) == pytest.approx(value, abs=0.51 * 10**-digits), (slider, key, name)
        grade, _, side = tab.inner_text("#grade").replace("fair", "even").partition(", ")
        degree, target = plan.matching_degree, period.objective.target
        assert (grade, side == "crowded") == (method.grade(degree, target), degree > target + 1e-12)
        if len(services) == 1 and flow < 1 and passengers:
            ((headway_s, dwell_s),) = exact_optimum(now).choices
            assert f"headway {headway_s:g} s, dwell {dwell_s:g} s" in tab.inner_text("#marks")
        seen.add((headway, dwell, passengers, flow))
    assert len(seen) == len(moves)
    marks = tab.inner_text("#marks")
    tab.close()
    return marks
