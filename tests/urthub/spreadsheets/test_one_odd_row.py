"""Spoil one row of a good table: the other rows are read as before, or a message names that row."""

import random
import re
from collections import Counter

import pandas as pd
import pytest

import urtlib
from tests.facts import warned
from tests.hubs import read_text
from urthub.model import Reading, Source, clock
from urthub.spreadsheets.gate_counts import read_gate_counts
from urthub.spreadsheets.history import read_history
from urthub.spreadsheets.timetables import read_arrivals, read_departures

DAYS = pd.bdate_range("2025-03-10", periods=10)
TIMES = [pd.Timestamp("2025-03-13 06:05") + pd.Timedelta(minutes=67 * n) for n in range(12)]
TRAINS = list(enumerate(TIMES))
STEPS_S = range(25_200, 28_800, 600)

# Each table has a trait that its whole column decides. Cells are parted by semicolons.
TABLES = {
    "plain": (read_arrivals, "train;time;passengers", [f"T{n};{time:%H:%M};{300 + n}" for n, time in TRAINS]),
    "arrivals are people": (read_arrivals, "time;arrivals", [f"{time:%H:%M};{300 + n}" for n, time in TRAINS]),
    "thousands": (read_arrivals, "time;passengers", [f"{time:%H:%M};1.{200 + n}" for n, time in TRAINS]),
    "decimals": (read_arrivals, "time;passengers", [f"{time:%H:%M};{200 + n},5" for n, time in TRAINS]),
    "no colon": (read_arrivals, "time;passengers", [f"{time.hour}{time:%M};9" for _, time in TRAINS]),
    "zeros": (read_arrivals, "time;passengers", [f"{time:%H%M};9" for _, time in TRAINS]),
    "am and pm": (read_arrivals, "time;half;passengers", [f"{time:%I:%M};{time:%p};9" for _, time in TRAINS]),
    "date-times": (read_arrivals, "time;passengers", [f"{time:%m/%d/%Y %H:%M};9" for _, time in TRAINS]),
    "past 24:00": (read_arrivals, "time;passengers", [f"{time.hour + 24}:{time:%M};9" for _, time in TRAINS]),
    "floats": (read_arrivals, "train;time;remark", [f"{n}.0;{time:%H:%M};" for n, time in TRAINS]),
    "hours": (read_arrivals, "hour;passengers", [f"{hour};{900 + hour}" for hour in range(6, 18)]),
    "starts": (read_arrivals, "period;passengers", [f"{hour}:00;{900 + hour}" for hour in range(6, 18)]),
    "to 59": (read_arrivals, "period;passengers", [f"{hour}:00-{hour}:59;{900 + hour}" for hour in range(6, 18)]),
    "events": (
        read_arrivals,
        "train;station;time;event;stopping;cancelled",
        [f"T{n};Hub;{time:%H:%M};{('arr', 'dep')[n % 2]};{n % 3 > 0};{int(n == 4)}" for n, time in TRAINS],
    ),
    "first stops": (read_arrivals, "time;stop_sequence", [f"{time:%H:%M};{1 + n % 3}" for n, time in TRAINS]),
    "departures": (read_departures, "train;departure", [f"M{n};{time:%H:%M}" for n, time in TRAINS]),
    "log": (
        read_history,
        "date;train;scheduled;actual",
        [f"{day:%m/%d/%Y};{n};0{n}:05;1970-01-01 0{n}:{day:%d}" for day in DAYS for n in (7, 8)],
    ),
    "polled log": (
        read_history,
        "date;train;time;delay_min;polled_at",
        [f"{day:%F};T{n};0{n}:05;{late};{day:%F} 0{n}:0{late}" for day in DAYS for n in (7, 8) for late in (3, 1)],
    ),
    "gates": (
        read_gate_counts,
        "date;time;entries",
        [f"{day:%F};{clock(start_s)};{start_s % 97}" for day in DAYS[:2] for start_s in STEPS_S],
    ),
    "a total without a label": (
        read_gate_counts,
        "time;gate;entries",
        ["07:00;T1;40", "07:00;T2;25", "07:00;;65", "07:10;T1;70", "07:10;T2;55", "07:10;;125"],
    ),
    "running days": (
        read_arrivals,
        "time;days",
        [f"{time:%H:%M};{('Mon-Fri', 'Sat', 'Daily')[n % 3]}" for n, time in TRAINS],
    ),
    "turnstiles": (
        read_gate_counts,
        "time;gate;entries",
        [f"{clock(start_s)};T{gate};{start_s % 97 * gate**2}" for start_s in STEPS_S for gate in (1, 2, 3)],
    ),
}
ODD_CELLS = ["", "?", "x", "0", "7", "799", "0500", "12,5", "1.5", "-3"]
ODD_CELLS += ["07:11", "7:00-8:00", "13/03/2025", "2052-03-03"]


def read(reader, header, rows, tmp_path):
    (tmp_path / "in.csv").write_text("\n".join([header, *rows]))
    table = reader(tmp_path / "in.csv", Source(), Reading())
    return Counter(map(str, table.rows.to_numpy().tolist())), " ".join(table.notes)


def names_the_row(words, number):
    lists = re.findall(r"row ((?:\d+(?:, )?)+)", words)
    return any(str(number) in numbers.split(", ") for numbers in lists)


@pytest.mark.parametrize("name", TABLES)
def test_one_spoiled_row_leaves_the_rest_or_is_named(tmp_path, name):
    reader, header, rows = TABLES[name]
    good, _ = read(reader, header, rows, tmp_path)
    rng = random.Random(name)
    for _ in range(40):
        place = rng.choice([0, len(rows) - 1, rng.randrange(len(rows))])
        cells = rows[place].split(";")
        cells[rng.randrange(len(cells))] = rng.choice(ODD_CELLS)
        spoiled = [*rows[:place], ";".join(cells), *rows[place + 1 :]]
        try:
            result, words = read(reader, header, spoiled, tmp_path)
        except urtlib.InputError as error:
            result, words = Counter(), str(error)
        # The spoiled row may change the row of the result that it left, and the one that it joined.
        is_as_before = (good - result).total() <= 2 and (result - good).total() <= 2
        assert is_as_before or names_the_row(words, place + 2), (spoiled[place], place + 2, words)


def test_a_reading_that_was_logged_late_keeps_the_usual_step(tmp_path):
    result = read_text(tmp_path, "period,passengers\n07:00,1\n07:10,2\n07:21,3\n07:30,4\n07:40,5\n")
    assert result.arrivals.time_s.tolist() == list(STEPS_S[:5])
    assert set(result.arrivals.end_s - result.arrivals.time_s) == {600}
    assert warned(result, "07:21", "07:20", "(row 4)")


def test_periods_of_several_lengths_need_both_their_ends(tmp_path):
    rows = "".join(f"{time},5\n" for time in ("6:00", "7:00", "8:00", "8:30", "9:00", "10:00", "11:00"))
    with pytest.raises(urtlib.InputError, match=r"row 5: '8:30' .* step of 60 minutes.*both its ends"):
        read_text(tmp_path, "period,passengers\n" + rows)


def test_missing_hours_do_not_lengthen_the_step(tmp_path):
    arrivals = read_text(tmp_path, "period,passengers\n6:00,5\n8:00,5\n10:00,5\n11:00,5\n").arrivals
    assert set(arrivals.end_s - arrivals.time_s) == {3600}
