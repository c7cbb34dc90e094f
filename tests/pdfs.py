"""What a PDF file holds."""

import re
import unicodedata

from bs4 import BeautifulSoup
from pypdf import PdfReader


def kinds_of_font(file):
    """The subtypes of the fonts on its pages. A TrueType font is "/CIDFontType2" or "/TrueType"."""
    fonts = [font for page in PdfReader(file).pages for font in page["/Resources"].get("/Font", {}).values()]
    return {font.get_object().get("/DescendantFonts", [font])[0].get_object()["/Subtype"] for font in fonts}


def letters(text):
    """Text without its spaces, since a PDF breaks its lines elsewhere than a page does."""
    return "".join(unicodedata.normalize("NFKC", text).split())


def check_book(site, pages):
    """Check a book's PDF against its site, and return the PDF's text without its page numbers."""
    reader = PdfReader(site / "book.pdf")
    sheets = [sheet.extract_text().removeprefix(f"{n}\n") for n, sheet in enumerate(reader.pages, 1)]
    text = "\n".join(sheets)
    contents = letters("".join(sheets[:3]))
    number = 1
    for page in pages:
        article = BeautifulSoup((site / f"{page}.html").read_text("utf-8"), "html.parser").select_one("article")
        title = letters(article.h1.get_text().removesuffix("#"))
        number = next(n for n, sheet in enumerate(sheets, 1) if n > number and letters(sheet).startswith(title))
        assert f"{title}{number}" in contents, page
        for folded in article.select("details li"):
            assert letters(folded.get_text()) in letters(text), page
    assert re.findall(r"\\(?:frac|sum|begin)", text) == []  # a formula that was not typeset
    assert len(reader.outline) >= len(pages)

    links = [each.get_object() for sheet in reader.pages for each in sheet.get("/Annots", [])]
    assert not any(link.get("/A", {}).get("/URI", "").startswith("file:") for link in links)
    assert {link["/Dest"] for link in links if "/Dest" in link} <= set(reader.named_destinations)
    return text
