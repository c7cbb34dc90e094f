"""Read the text that says on which days of the week a train runs. Monday is 0."""

import re
import unicodedata
from functools import lru_cache

from urthub.spreadsheets import DAYS

Days = frozenset[int]
EVERY_DAY: Days = frozenset(range(7))
WORKING_DAYS: Days = frozenset(range(5))

_NAMES = list(DAYS)[:7]
_GROUPS = {"working_days": WORKING_DAYS, "weekend": frozenset({5, 6}), "every_day": EVERY_DAY}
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
    return (
        _one_sign_a_day(text)
        or _listed_in_order(text)
        or _in_words(re.sub("(?<=[a-z])(?=[A-Z])", " ", text).casefold())
    )


def are_british_codes(texts: list[str]) -> bool:
    """Whether a column has codes like SX and SO. Beside MO-FR, SO is the German for Sunday instead."""
    codes = list(filter(_BRITISH_CODE.fullmatch, texts))
    names_other_days = any(weekdays_in(text) not in (None, EVERY_DAY) for text in texts if text not in codes)
    return any(weekdays_in(code) is None for code in codes) or not names_other_days


def _one_sign_a_day(text: str) -> Days | None:
    signs = text.replace(" ", "")
    for letters, first_day in ("MTWTFSS", 0), ("MDMDFSS", 0), ("SMTWTFS", 6), ("1111111", 0), ("YYYYYYY", 0):
        if re.fullmatch("".join(f"(?:{letter}|{_OFF})" for letter in letters), signs):
            return frozenset((first_day + n) % 7 for n, sign in enumerate(signs) if sign == letters[n])
    return None


def _listed_in_order(text: str) -> Days | None:
    """Days in order, by their numbers from 1 for Monday or by their Spanish letters: 12345, 1.3.5.., 1-5 or LMXJV."""
    if span := re.fullmatch(r"([1-7]) ?[-–] ?([1-7])", text):
        return frozenset(range(int(span[1]) - 1, int(span[2])))
    if re.fullmatch(r"M|\D-\D", text):  # M alone is Monday, and M-S is a span
        return None
    signs = re.sub(r"[-_.,/ ]", "", text)
    for week in ("1234567", "LMXJVSD"):
        if re.fullmatch("".join(f"{sign}?" for sign in week), signs):
            return frozenset(map(week.index, signs))
    return None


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
