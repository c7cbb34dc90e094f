"""A scenario's [book] gives the title, the author and the owner's own pages."""

import base64
import shutil

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import urtlib
import urtplan
from tests.book.browser import CHROMIUM
from tests.hubs import write_hub
from tests.pdfs import check_book, letters
from urthub.scenario_file import ROOT
from urtplan.book import build, pdf
from urtplan.book.contents import HUBS_CHAPTERS, pages_in
from urtplan.book.owners_pages import read_owners_pages

TITLE = r'<script>alert(1)</script> "R&D" -- $x$ \(y\) *a* {{ b }} `c`'
AUTHOR = "<b>Team</b> & [co](x) 二号"
PICTURE = ROOT / "book" / "_static" / "readme.png"
VISIT = """A ticket costs $5 and a pass $60.
See [the sums](../sums.ipynb), [Table 7](03-matching.ipynb) and [feeds](gtfs.md).

#### What we saw

![The stairs](<stairs 1.png>)

<p><img src="stairs 1.png" width="50"><img src=lift%20(1).png></p>

```csv
src="private.csv"
```

`![a](private.csv)` is how one writes a picture like ![the lift](lift%20(1).png).

[Our counts](counts.csv) and [the operator](https://example.org/a.md).
"""
AS_MARKDOWN = """---
jupyter:
  kernelspec: {display_name: Python 3, language: python, name: python3}
---

<!-- a draft -->
# Our methods

```python
print(6 * 7 + 1000)
```
"""


def notebook(*cells):
    return nbformat.writes(new_notebook(cells=list(cells)))


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, "utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("owner")
    pasted = {"image.png": {"image/png": base64.b64encode(PICTURE.read_bytes()).decode()}}
    sums = notebook(
        new_markdown_cell("# Our sums\n\n![Pasted](attachment:image.png)", attachments=pasted),
        new_code_cell('scenario = ""\nseed = 42', metadata={"tags": ["parameters"]}),
        new_code_cell("import pandas as pd, urtlib, helper\nprint(seed, helper.WORD, urtlib.match(scenario).target)"),
        new_code_cell('urtlib.show(pd.read_csv("notes/counts.csv"), download="timetable")'),
        new_code_cell("from IPython.display import HTML\nHTML('<img src=\"notes/stairs 1.png\">')"),
        new_code_cell("import matplotlib.pyplot as plt\nplt.plot([1, 3]);"),
    )
    files = {"notes/site visit.md": VISIT, "notes/counts.csv": "stairs\n417\n", "sums.ipynb": sums}
    write_files(folder, files | {"helper.py": "WORD = 'imported'", "methods.md": AS_MARKDOWN, "notes/private.csv": ""})
    for name in "stairs 1.png", "lift (1).png":
        shutil.copy(PICTURE, folder / "notes" / name)
    book = {"title": TITLE, "author": AUTHOR, "pages": ["notes/site visit.md", "sums.ipynb", "methods.md"]}
    scenario = write_hub(folder, book=book)
    return urtplan.build_book(scenario, output=folder / "site", changes="target=0.8", pdf=bool(CHROMIUM)).parent


def page(site, name):
    return BeautifulSoup((site / f"{name}.html").read_text("utf-8"), "html.parser")


@pytest.mark.slow
def test_the_title_and_the_author_stay_text(browser, site):
    tab = browser.new_page()
    tab.on("dialog", lambda _: pytest.fail("The title ran as a script."))
    tab.goto((site / "index.html").as_uri())
    assert tab.inner_text("article h1").removesuffix("#") == TITLE
    tab.goto((site / "02-capacity.html").as_uri())
    tab.evaluate("MathJax.startup.promise")
    assert (tab.inner_text(".logo__title"), tab.inner_text(".component-author")) == (TITLE, f"By {AUTHOR}")
    assert tab.title().endswith(TITLE)
    tab.goto((site / "search.html").as_uri() + "?q=report")
    assert tab.inner_text("#search-results a[href^='index']") == TITLE


@pytest.mark.slow
def test_the_owners_pages_follow_the_chapters_and_take_the_place_of_none(site):
    order = [link["href"].removesuffix(".html") for link in page(site, "index").select(".bd-sidenav .toctree-l1 > a")]
    assert order[order.index("evidence") :][:5] == ["evidence", "site-visit", "sums", "methods-2", "downloads"]
    titles = [page(site, name).select_one("article h1").get_text() for name in ("site-visit", "methods-2", "methods")]
    assert titles == ["Site visit#", "Our methods#", "Methods#"]


@pytest.mark.slow
def test_a_page_brings_its_pictures_files_and_links(site):
    article = page(site, "site-visit").article
    assert "$5 and a pass $60" in article.get_text()
    pictures = [*article("img"), *page(site, "sums").article("img")[:2]]
    assert [(site / each["src"]).read_bytes() for each in pictures] == [PICTURE.read_bytes()] * 6
    *to_pages, counts, operator = (link["href"] for link in article.select("p > a") if not link.img)
    assert (to_pages, operator) == (["sums.html", "03-matching.html", "gtfs.html"], "https://example.org/a.md")
    assert "417" in (site / counts).read_text()


@pytest.mark.slow
def test_code_that_is_only_shown_stays_as_written_and_publishes_no_file(site):
    text = page(site, "site-visit").article.get_text()
    assert ('src="private.csv"' in text, "![a](private.csv)" in text) == (True, True)
    assert list(site.rglob("private*")) == []


@pytest.mark.slow
def test_a_notebook_that_is_written_as_markdown_is_run(site):
    assert "1042" in page(site, "methods-2").article.get_text()


def test_a_page_without_a_heading_takes_the_title_of_its_front_matter(tmp_path):
    write_files(tmp_path, {"a.md": '---\ntitle: "The *stairs*"\nauthor: Us\n---\nText'})
    (read,) = read_owners_pages(urtlib.load(write_hub(tmp_path, book={"pages": ["a.md"]})), taken=())
    assert read.notebook.cells[0].source.endswith("---\n# The \\*stairs\\*\n\nText")


@pytest.mark.slow
def test_a_notebook_runs_on_the_hub_in_its_own_folder_and_its_table_replaces_no_file(site):
    article = page(site, "sums").article
    assert "42 imported 0.8" in article.get_text()
    assert "417" in (site / article.select_one(".urt-file a")["href"]).read_text("utf-8")
    assert "kept" in next(site.glob("_downloads/*/timetable.csv")).read_text("utf-8")
    assert article.select_one(".urt-figure img")["src"] == "figures/sums-1.svg"


@pytest.mark.slow
def test_the_pdf_has_the_owners_title_and_pages_and_the_assumed_values(browser, site):
    text = letters(check_book(site, [*pages_in(HUBS_CHAPTERS), "site-visit", "sums", "methods-2", "downloads"]))
    assert text.startswith(letters(TITLE))
    assert letters("By <b>Team</b>") in text
    assert letters("How late mainline trains are, on average 180 s") in text


@pytest.fixture
def built_before(tmp_path, monkeypatch):
    """A folder with an earlier book. The new one gets prose for its chapters, so that only the owner's pages run."""
    monkeypatch.setattr(build, "read_chapter", lambda *_: new_notebook(cells=[new_markdown_cell("# A chapter")]))
    monkeypatch.setattr(build, "execute_chapter", lambda _, notebook, __: notebook)
    with build.publishing(tmp_path / "site", "book") as new:
        (new / "index.html").write_text("the last good book")
    return tmp_path / "site"


@pytest.mark.parametrize(
    ("pages", "files", "message"),
    [
        (["visti.md"], {"visit.md": ""}, r"lists visti\.md, but there is no file.*Did you mean 'visit\.md'"),
        (["plan.docx"], {"plan.docx": ""}, r"lists plan\.docx, which is no Markdown file"),
        (["a.md", "./a.md"], {"a.md": "A"}, r"lists \./a\.md twice"),
        (["a.md"], {"a.md": "\n"}, r"a\.md: is empty"),
        (["a.md"], {"a.md": "[b](b.md)", "b.md": "B"}, r"a\.md: links to b\.md.*Add it to book\.pages"),
        (["a.md"], {"a.md": '<img src="gone.png">'}, r"a\.md: names gone\.png, but there is no such file"),
        pytest.param(
            ["a.md"],
            {"a.md": "```{include} part.md\n```", "part.md": "![Gone](gone.png)"},
            r"a\.md: image file not readable",
            marks=pytest.mark.slow,
        ),
        (["a.ipynb"], {"a.ipynb": "{"}, r"a\.ipynb: cannot be read as a notebook"),
        (["a.ipynb"], {"a.ipynb": "[]"}, r"a\.ipynb: cannot be read as a notebook"),
        pytest.param(
            ["my sums.ipynb"],
            {"my sums.ipynb": notebook(new_code_cell("share = 1 / 0"))},
            r"my sums\.ipynb: the cell that begins with `share = 1 / 0` failed with ZeroDivisionError",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            ["notes/a.md"],
            {"notes/a.md": "# A\n\n![Gone](gone.png)"},
            r"notes/a\.md: image file not readable: gone\.png",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_bad_page_is_named_and_the_last_good_book_stays(tmp_path, built_before, pages, files, message):
    write_files(tmp_path, files)
    with pytest.raises(urtlib.InputError, match=message):
        urtplan.build_book(write_hub(tmp_path, book={"pages": pages}), output=built_before)
    assert {path.name for path in built_before.iterdir()} == {"index.html", ".urt-files.json"}
    assert (built_before / "index.html").read_text() == "the last good book"


def test_a_page_that_is_not_listed_is_reported(tmp_path, built_before, monkeypatch, caplog):
    monkeypatch.setattr(build.site, "render", lambda *_: None)
    write_files(tmp_path, {"listed.md": "Text", "forgotten.md": "", "README.md": "", "03-matching.ipynb": ""})
    urtplan.build_book(write_hub(tmp_path, book={"pages": "listed.md"}), output=built_before)
    (message,) = caplog.messages
    assert message.startswith("The book leaves out forgotten.md.")


def test_without_a_browser_pdf_is_refused_before_any_work(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    steps = []
    with pytest.raises(urtlib.InputError, match="apt install chromium"):
        urtplan.build_book(output=tmp_path / "site", pdf=True, progress=lambda *step: steps.append(step))
    assert (steps, list(tmp_path.iterdir())) == ([], [])


@pytest.mark.skipif(not shutil.which("false"), reason="there is no program that only fails")
def test_a_browser_that_prints_nothing_is_reported(tmp_path):
    with pytest.raises(urtlib.InputError, match="printed no PDF"):
        pdf._print(shutil.which("false"), "", tmp_path)
