"""What a PDF file holds."""

from pypdf import PdfReader


def kinds_of_font(file):
    """The subtypes of the fonts on its pages. A TrueType font is "/CIDFontType2" or "/TrueType"."""
    fonts = [font for page in PdfReader(file).pages for font in page["/Resources"].get("/Font", {}).values()]
    return {font.get_object().get("/DescendantFonts", [font])[0].get_object()["/Subtype"] for font in fonts}
