"""A name from a user's files stays the text that it is, in a spreadsheet, a document or a figure."""

import logging
import re
import warnings
from functools import cache
from pathlib import Path

FONT_HELP = (
    "Names in Chinese, Japanese or Korean show as boxes in figures, as no font for them is installed. "
    "Install Noto Sans CJK (on Debian or Ubuntu: apt install fonts-noto-cjk), and build again."
)
_CJK_LETTER = "[\u2e80-\u9fff\uac00-\ud7af]"
_CJK_FILES = r"(?i)NotoSans(CJK|SC)|SourceHanSans|wqy|msyh|simhei|PingFang|STHeiti|Hiragino Sans GB|DroidSansFallback"

_IN_LATEX = {sign: rf"\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, LaTeX would take [ and * as part of the line break before it
    "*": "{*}",
    "–": "--",
    "→": r"$\rightarrow$",
    "∞": r"$\infty$",
    "²": r"\textsuperscript{2}",
}


def in_latex(text: str) -> str:
    """Text as one line of LaTeX that prints it."""
    one_line = " ".join(text.split())
    with_no_dash = re.split(r"(?<=-)(?=-)", one_line)  # LaTeX would join two hyphens into a dash
    return "{}".join(part.translate(str.maketrans(_IN_LATEX)) for part in with_no_dash)


def in_markdown(text: str) -> str:
    """Text as one line of Markdown that shows it."""
    return re.sub(r"[\\`*_\[\]<>|$&~{}#]", r"\\\g<0>", " ".join(text.split()))


def not_a_formula(cell: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def is_cjk(text: str) -> bool:
    """Whether a text has Chinese, Japanese or Korean letters."""
    return bool(re.search(_CJK_LETTER, text))


def fonts_for(text: str) -> list[str]:
    """The font families that a text needs."""
    return ["DejaVu Sans", *_cjk_fonts()] if is_cjk(text) else ["DejaVu Sans"]


@cache
def _cjk_fonts() -> list[str]:
    """One installed font for Chinese, Japanese and Korean. If there is none, say once how to get one."""
    from matplotlib import font_manager

    found = sorted(path for path in font_manager.findSystemFonts() if re.search(_CJK_FILES, Path(path).name))
    if not found:
        logging.getLogger("urtlib").warning(FONT_HELP)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return []
    for path in found:
        font_manager.fontManager.addfont(path)  # it may be newer than Matplotlib's cache
    return [font_manager.get_font(found[0]).family_name]
