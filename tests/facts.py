"""Read the facts out of a sentence, so that a test holds what a result says and leaves the words free."""

import re

from urthub.model import is_a_warning

_FIGURE = r"\d{4}-\d\d-\d\d|\d+:\d\d(?::\d\d)?|\d[\d,]*(?:\.\d+)?%?"  # a date, a time, or a number


def figures(text):
    """The dates, times and numbers in a text, in order, as they are written."""
    return [found.rstrip(",") for found in re.findall(_FIGURE, text)]


def gives(text, *facts):
    """Whether a text has each of these figures and names. The figure 3 is not found in 13, nor in 3.5."""
    return all(fact in (figures(text) if re.fullmatch(_FIGURE, fact) else text) for fact in map(str, facts))


def noted(result, *facts):
    """Whether one of a result's notes gives all these facts."""
    return any(gives(note, *facts) for note in result.notes)


def warned(result, *facts):
    """Whether one of a result's warnings gives all these facts."""
    return any(is_a_warning(note) and gives(note, *facts) for note in result.notes)
