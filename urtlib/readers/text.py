"""Bytes on disk to text: size limits and encodings."""

import codecs
import re
from pathlib import Path

from urtlib.core.errors import MAX_FILE_BYTES, InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "gb18030", "cp950", "cp932", "cp949"]


def read_bytes(path: Path) -> bytes:
    """The file's content, if it exists and is within the size limit."""
    try:
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: {size / 1e6:,.0f} MB is over the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB. "
                "Keep only the hub's rows, or split the file by year."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path; in a scenario it is relative to that file."
        ) from None


def decode(raw: bytes, name: str, encoding: str | None = None, remedy: str = "set encoding") -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    notes = []
    encoding = next((known for mark, known in _MARKS.items() if raw.startswith(mark)), encoding)
    if not encoding and raw[:200].count(0) > len(raw[:200]) // 8:
        encoding = "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    if not encoding:
        try:
            return raw.decode("utf-8"), []
        except UnicodeDecodeError:
            encoding = _guess(raw)
            notes.append(f"{name} is not UTF-8; read as {encoding}. If names look wrong, {remedy}.")
    try:
        return raw.decode(encoding).lstrip("\ufeff"), notes
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{name}: cannot be read as {encoding} ({error}). Save it as UTF-8.") from None


def _guess(raw: bytes) -> str:
    """Statistical detectors stumble on a few words among digits, so the commonest cases come first."""
    runs = re.findall(rb"[\x80-\xff]+", raw[:1_000_000]) or [b"\x80"]
    common_hanzi = sum(len(run) for run in runs if re.fullmatch(rb"(?:[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+", run))
    if common_hanzi > 0.6 * sum(map(len, runs)):
        return "gb18030"
    if max(map(len, runs)) <= 2 and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw):
        return "cp1252"  # lone accents among Latin letters
    if sum(len(run) for run in runs if re.fullmatch(rb"[\xc0-\xff][\xe0-\xff]{2,}", run)) > 0.6 * sum(map(len, runs)):
        return "cp1251"  # whole words in Cyrillic
    from charset_normalizer import from_bytes

    best = from_bytes(raw, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "gb18030"
