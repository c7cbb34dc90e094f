"""Tell whether a sheet has a column for each train, and find its labels, its headings and its times."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from urthub.spreadsheets import CELLS
from urthub.spreadsheets.cell_patterns import lone_cells, mostly
from urthub.spreadsheets.header_words import has_role, is_a_station_header, mentions, squash
from urthub.spreadsheets.parse_weekdays import weekdays_in

_MOST_ROWS = 1000  # a sheet with more has a row for each train
_MOST_TIMED_FACTS = 4  # such as the scheduled and the actual arrival and departure
_TIME_ROLES = ("arrival", "departure", "scheduled", "actual", "start", "end")
_WITH_A_COLON = r"\d\d?[:h]\d\d(?::\d\d)?(?![\d:]|\s*[-–~]\s*\d)"  # and not the start of a period
_WITHOUT_A_COLON = r"[0-2]\d\.?[0-5]\d$"


@dataclass(frozen=True)
class Layout:
    """A sheet's `cells`, the `labels` of its rows, whether each row `is_timed`, and the columns of the `trains`."""

    cells: pd.DataFrame
    labels: pd.Series
    is_timed: pd.Series
    trains: list[int]

    @property
    def is_a_heading(self) -> pd.Series:
        """Which rows stand above the first time."""
        return ~self.is_timed.cummax()

    @cached_property
    def heading_rows(self) -> pd.Index:
        """The rows over the trains. A title, which fills one cell of its row, is left out."""
        above = self.cells.loc[self.is_a_heading, self.trains]
        return above.index[(above != "").sum(axis=1) > 1]

    @property
    def headings(self) -> list[str]:
        """The cells of those rows."""
        return list(self.cells.loc[self.heading_rows, self.trains].to_numpy().ravel())

    @cached_property
    def day_titles(self) -> pd.Series:
        """The text of each row that has nothing but the days of the trains under it, like "Saturdays"."""
        texts = lone_cells(self.cells)
        return texts[[bool(CELLS["mentions_a_day"].search(text) or weekdays_in(text)) for text in texts]]

    @property
    def station_header(self) -> str:
        """The header over the stations, if one of the headings has such a label."""
        return next(filter(is_a_station_header, self.labels[self.is_a_heading]), "")

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The rows of each part of a timetable, which may go on further down under the same headings."""
        heading_labels = set(self.labels[self.is_a_heading]) - {""}
        blocks: list[list[int]] = [[]]
        has_times = False
        for row, label in self.labels.items():
            is_a_heading = label in heading_labels or row in self.day_titles.index
            if has_times and is_a_heading and not self.is_timed[row]:
                blocks.append([])
                has_times = False
            blocks[-1].append(row)
            has_times |= self.is_timed[row]
        return blocks

    def has_a_row_for_each_station(self) -> bool:
        """Whether the rows are a line's stations. An ordinary table has headers over its times, and repeats names."""
        if any(has_role(text, *_TIME_ROLES) or mentions(text, "arriving") for text in self.headings):
            return False
        names = self.labels[self.is_timed].map(station_in)
        names = names[[bool(name) and not has_role(name, *_TIME_ROLES) for name in names]]
        if names.nunique() < 2 or mostly(names.str.contains(r"\d")):
            return False
        for block in self.blocks:
            rows_a_station = Counter(names[names.index.isin(block)])
            if max(rows_a_station.values(), default=0) > 2:  # one for the arrival, and one for the departure
                return False
        if not self.headings:
            return len(self.trains) > 2
        train_numbers = [text for text in self.headings if re.search(r"\d", text)]
        return len(train_numbers) > 1 or bool(self.station_header)

    def has_a_row_for_each_header(self, time_header: str | None) -> bool:
        """Whether this is an ordinary table on its side. Times under "Hour", or on the hour, are periods instead."""
        timed_labels = self.labels[self.is_timed]
        is_upright = any(has_role(text, *_TIME_ROLES) or text == time_header for text in self.headings)
        if is_upright or len(timed_labels) > _MOST_TIMED_FACTS * len(self.blocks):
            return False
        if time_header:
            return squash(time_header) in set(timed_labels.map(squash)) - {""}
        if not any(has_role(text, *_TIME_ROLES) for text in timed_labels):
            return False
        if any(has_role(text, "train") for text in self.labels):
            return True
        names_an_event = any(mentions(text, "arriving") or mentions(text, "departing") for text in timed_labels)
        first_times = self.cells.loc[timed_labels.index[0], self.trains]
        return names_an_event and not first_times.str.contains(r"^\d+:00|^$").all()


def station_in(label: str) -> str:
    """A row's label without a mark like "arr" or "dep"."""
    return CELLS["arrives_or_departs"].sub("", label).strip()


def find_layout(cells: pd.DataFrame) -> Layout | None:
    """The layout of a sheet in which times stand in several columns, beside a column of labels."""
    if len(cells) > _MOST_ROWS or cells.shape[1] < 3:
        return None
    texts = pd.Series(pd.unique(cells.to_numpy().ravel()), dtype=object)
    has_colons = texts.str.match(_WITH_A_COLON).any()
    if not has_colons and not texts.str.match(r"0\d\.?[0-5]\d$").any():
        return None
    is_a_time = cells.isin(list(texts[texts.str.match(_WITH_A_COLON if has_colons else _WITHOUT_A_COLON)]))
    is_timed = is_a_time.any(axis=1)
    position = next((n for n in cells if mostly(cells.loc[is_timed, n].str.contains(r"^\W*[^\W\d]{2}"))), None)
    if position is None:
        return None
    labels = cells[position]
    if not has_colons:  # then 1005 may be a train, or a count
        is_about_trains = labels.map(lambda text: has_role(text, "train", "passengers") or is_a_station_header(text))
        is_the_top = (labels == "") & (labels.index == is_timed.idxmax())
        is_timed &= ~is_about_trains & ~is_the_top
    trains = [n for n in cells if is_a_time.loc[is_timed, n].any()]
    if len(trains) < 2 or position in trains:
        return None
    return Layout(cells, labels, is_timed, trains)
