"""The first page, the chapters, the explorer and the downloads of one book, for services that share a platform."""

import json
import zipfile

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from typer.testing import CliRunner

import urtlib
import urtplan
from tests import feeds
from tests.feeds import metro, trip
from urthub.model.platforms import shared_platforms
from urtplan import cli

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    """Two lines take turns at one platform, and a third leaves the other way. Large trains come after 08:00."""
    folder = tmp_path_factory.mktemp("shared")
    trains = [
        trip(f"t{n}", f"town 7:00, hub {time}") for n, time in enumerate(["7:20", "8:05", "8:09", "8:31", "8:40"])
    ]
    lines = [metro(f"a{n}", 420 + 12 * n) for n in range(13)]
    lines += [metro(f"b{n}", 426 + 12 * n, route="N") for n in range(12)]
    lines += [metro(f"c{n}", 423 + 15 * n, "m port", direction_id=1) for n in range(10)]
    feed = feeds.write(folder / "feed", [*trains, *lines], types={"N": 1})
    return urtplan.init(folder / "hub", gtfs=[feed], stations=["hub"], date=feeds.DATE, passengers_per_train=4800)


@pytest.fixture(scope="module")
def site(scenario):
    return urtplan.build_book(scenario, output=scenario.parents[1] / "site").parent


def terminal(*words):
    return json.loads(CliRunner().invoke(cli.app, [*map(str, words), "--json"], catch_exceptions=False).stdout)


def page(site, name):
    return BeautifulSoup((site / f"{name}.html").read_text("utf-8"), "html.parser").select_one("article")


def download(site, name):
    (path,) = site.glob(f"_downloads/*/{name}")
    return path


def rows_of(table):
    """A table's rows by heading, as the page writes them. A row across the table names the service of those below."""
    headings, rows, service = [cell.get_text() for cell in table.select("thead th")], [], None
    for row in table.select("tbody tr"):
        if row.th:
            service = row.th.get_text()
        else:
            rows.append({"service": service} | dict(zip(headings, [td.get_text() for td in row("td")], strict=True)))
    return rows


def table_of(site, name, file):
    """The rows of the table that links to this file."""
    return rows_of(page(site, name).select_one(f".urt-file a[href$='/{file}']").find_previous("table"))


def value(text):
    return float(text.replace(",", ""))


def test_the_hub_shares_a_platform_and_gets_added_trains(scenario):
    assert (len(urtlib.load(scenario).services), len(shared_platforms(urtlib.load(scenario)))) == (3, 1)
    assert terminal("answer", scenario)["extra_trains"] > 0


def test_the_downloads_are_the_files_of_urt_answer(scenario, site, tmp_path):
    terminal("answer", scenario, "-o", tmp_path)
    files = [path for path in tmp_path.iterdir() if not path.name.startswith(".")]
    assert {"timetable.csv", "shifts.csv", "risk-by-hour.csv", "timetable.xlsx", "gtfs.zip"} <= {
        each.name for each in files
    }

    def content(path):
        if path.suffix == ".csv":
            return path.read_bytes()
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}

    assert [each.name for each in files if content(each) != content(download(site, each.name))] == []


def test_each_file_has_rows_a_line_that_says_what_it_is_and_a_link_from_a_page(site):
    described = {item.a["href"]: item.get_text().partition(": ")[2] for item in page(site, "downloads").select("li")}
    others = [page(site, path.stem) for path in site.glob("*.html") if path.stem not in ("downloads", "search")]
    linked = {link["href"] for article in others for link in article.select("a.download")}
    for path in site.glob("_downloads/*/*"):
        href = path.relative_to(site).as_posix()
        assert (bool(described[href]), href in linked) == (True, True), path.name
        assert path.suffix != ".csv" or len(pd.read_csv(path))


def test_the_first_page_the_evidence_and_the_timetable_give_the_terminals_advice(scenario, site):
    printed, first = terminal("answer", scenario), page(site, "index")
    assert printed["summary"] in first.get_text()
    assert first.select_one(".urt-buttons a")["href"].endswith("/timetable.csv")
    on_the_first_page = {row["Metro service"]: row for row in rows_of(first.table)}
    evidence = {(row["service"], row["Timetable"]): row for row in table_of(site, "evidence", "indicators.csv")}
    timetable = pd.read_csv(download(site, "timetable.csv"))
    assert (timetable.change == "added").sum() == printed["extra_trains"]
    assert f"{printed['net_gain_h']:,.1f}" in page(site, "evidence").get_text()

    for service in printed["services"]:
        name, today, advised = service["name"], service["today"], service["advised"]
        trains = timetable[timetable.service == name]
        assert trains.departure_s.tolist() == advised["departures_s"]
        assert trains.todays_departure_s.dropna().tolist() == today["departures_s"]
        for side, (label, outcome) in enumerate([("today's", today), ("advised", advised)]):
            expected = {
                "Trains": len(outcome["departures_s"]),
                "Mean wait (s)": outcome["mean_wait_s"],
                "Held at the gates on a bad day": outcome["held_outside"],
            }
            for heading, number in expected.items():
                assert value(on_the_first_page[name][heading].split(" → ")[side]) == pytest.approx(number, abs=0.5)
                assert value(evidence[name, label][heading]) == pytest.approx(number, abs=0.05)


def test_the_chapters_the_explorer_and_the_downloads_give_the_terminals_plans(browser, scenario, site):
    (choice,) = terminal("optimise", scenario, "--period", "8:00")["periods"]
    table_11, as_a_file = table_of(site, "06-comparison", "table-11.csv"), pd.read_csv(download(site, "table-11.csv"))
    by_service = table_of(site, "06-comparison", "comparison.csv")
    (in_table_7,) = [row for row in table_of(site, "03-matching", "matching.csv") if row["Period"] == "08:00–09:00"]
    assert in_table_7["Matching degree"] == table_11[0]["Matching degree"]
    assert table_of(site, "05-genetic", "table-10.csv")[0]["Fitness"] == table_11[0]["Fitness"]

    tab = browser.new_page()
    tab.goto((site / "11-explorer.html").as_uri())
    assert tab.inner_text("#fitness") == table_11[1]["Fitness"]
    readings = {"fitness": "Fitness", "degree": "Matching degree", "wait": "Mean wait (s)", "trains": "Trains"}
    own_readings = {"own-trains": "Trains", "own-wait": "Mean wait (s)", "peak": "Most people waiting"}
    for n, plan in enumerate([choice["current"], choice["best"]]):
        assert value(table_11[n]["Fitness"]) == as_a_file.fitness[n] == round(plan["fitness"], 4)
        tab.locator("#marks button").nth(n).click()
        assert [tab.inner_text(f"#{id}") for id in readings] == [table_11[n][each] for each in readings.values()]
        for service in plan["services"]:
            tab.select_option("#service", label=service["name"])
            row = [row for row in by_service if row["service"] == service["name"]][n]
            assert value(row["Headway (s)"]) == round(service["headway_s"])
            mark = tab.locator("#marks button").nth(n).inner_text()
            assert mark.endswith(f"headway {row['Headway (s)']} s, dwell {row['Dwell (s)']} s")
            shown = [tab.inner_text(f"#{id}").removesuffix(", over capacity") for id in own_readings]
            assert shown == [row[each] for each in own_readings.values()]
