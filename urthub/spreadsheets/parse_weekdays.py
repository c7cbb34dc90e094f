"""Read the text that says on which days of the week a train runs. Monday is 0."""

import re
import unicodedata
from functools import lru_cache

from urthub.spreadsheets import DAYS

Days = frozenset[int]
EVERY_DAY: Days = frozenset(range(7))

_NAMES = list(DAYS)[:7]
_GROUPS = {"working_days": frozenset(range(5)), "weekend": frozenset({5, 6}), "every_day": EVERY_DAY}
# A word must end where its letters do, or "Sunderland" would begin with a day. Chinese has no spaces between words.
_WORD = re.compile("|".join(rf"(?P<{name}>{words}(?:(?<![a-zà-ÿ])|(?![a-zà-ÿ])))" for name, words in DAYS.items()))
_BRITISH_DAYS = ("M", "T", "W", "Th", "F", "S", "Su")
_BRITISH_CODE = re.compile(r"((?:Th|Su|[MTWFS])+)([OX])")  # SO is Saturdays only, and SX is Saturdays excepted
_OFF = "[-_.·*0Nn]"


@lru_cache(maxsize=1000)
def weekdays_in(text: str, is_british: bool = False) -> Days | None:
    """The days in text like Mon-Fri, daily except Sun, MTWTF--, 1111100 or 12345; None for any other text."""
    text = unicodedata.normalize("NFKC", text)
    if is_british and (code := _BRITISH_CODE.fullmatch(text)):
        named = frozenset(_BRITISH_DAYS.index(day) for day in re.findall("Th|Su|.", code[1]))
        return named if code[2] == "O" else EVERY_DAY - named - {6}  # Sundays have a timetable of their own
    return _one_sign_a_day(text) or _numbered(text) or _in_words(text.casefold())


def is_british_code(text: str) -> bool:
    """Whether a code like SX or FO can only be read in the British way. In German, SO is Sunday."""
    return bool(_BRITISH_CODE.fullmatch(text)) and weekdays_in(text) is None


def _one_sign_a_day(text: str) -> Days | None:
    signs = text.replace(" ", "")
    for letters, first_day in ("MTWTFSS", 0), ("MDMDFSS", 0), ("SMTWTFS", 6), ("1111111", 0), ("YYYYYYY", 0):
        if re.fullmatch("".join(f"(?:{letter}|{_OFF})" for letter in letters), signs):
            return frozenset((first_day + n) % 7 for n, sign in enumerate(signs) if sign == letters[n])
    return None


def _numbered(text: str) -> Days | None:
    """Days by their numbers, in order, from 1 for Monday: 12345, 1.3.5.. or 1-5."""
    if span := re.fullmatch(r"([1-7]) ?[-–] ?([1-7])", text):
        return frozenset(range(int(span[1]) - 1, int(span[2])))
    digits = re.sub(r"[-_.,/ ]", "", text)
    return frozenset(int(digit) - 1 for digit in digits) if re.fullmatch("1?2?3?4?5?6?7?", digits) else None


def _in_words(text: str) -> Days | None:
    wanted: set[int] = set()
    unwanted: set[int] = set()
    days = wanted
    last_day, is_a_span = None, False
    place = 0
    while place < len(text):
        word = _WORD.match(text, place)
        if not word:
            return None
        place, meaning = word.end(), str(word.lastgroup)
        if meaning in _NAMES:
            day = _NAMES.index(meaning)
            first_day = last_day if is_a_span and last_day is not None else day
            days.update((first_day + n) % 7 for n in range((day - first_day) % 7 + 1))
            last_day, is_a_span = day, False
        elif meaning == "through":
            is_a_span = True
        elif meaning == "but_not":
            days = unwanted
        else:
            days.update(_GROUPS.get(meaning, ()))
    if not wanted and not unwanted:
        return None
    return frozenset(wanted or EVERY_DAY) - unwanted
