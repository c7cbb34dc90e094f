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
    marked = next((known for mark, known in _MARKS.items() if raw.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(raw[:200])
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


def _unmarked_utf16(start: bytes) -> str | None:
    """In UTF-16, every digit and Latin letter has a zero byte: after it if little-endian, and before it if big."""
    if start.count(0) <= len(start) // 8:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _guess(raw: bytes) -> str:
    """Statistical detectors stumble on a few words among digits, so the commonest cases come first."""
    runs = re.findall(rb"[\x80-\xff]+", raw[:1_000_000]) or [b"\x80"]  # the stretches that are not ASCII

    def mostly(pattern: bytes) -> bool:
        fitting = [run for run in runs if re.fullmatch(pattern, run)]
        return sum(map(len, fitting)) > 0.6 * sum(map(len, runs))

    if mostly(rb"(?:[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+"):  # the byte pairs of common Chinese characters
        return "gb18030"
    unused_in_cp1252 = rb"[\x81\x8d\x8f\x90\x9d]"
    if max(map(len, runs)) <= 2 and not re.search(unused_in_cp1252, raw):  # lone accents among Latin letters
        return "cp1252"
    if mostly(rb"[\xc0-\xff][\xe0-\xff]{2,}"):  # whole words in Cyrillic
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(raw, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "gb18030"
