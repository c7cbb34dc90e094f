"""Rows that are no call at the hub: those of other stations, other events and cancelled trains.

Where the table shows which rows those are, they are skipped with a note. Where it does not, the user is asked.
"""

import re

from urtlib.core.errors import InputError
from urtlib.core.words import some
from urtlib.readers.cancelled import skip_cancelled
from urtlib.readers.columns import Column, all_columns, columns_headed
from urtlib.readers.headers import DESTINATION, ORIGIN
from urtlib.readers.notation import NO, YES, looks_like_times
from urtlib.readers.table import Table

_STATION = (
    r"(?:.*(?:station|stop|location|stn|bahnhof|haltestellen?)"
    r"|(?:arrival|arr|current|event)?(?:loc|tiploc|crs|stanox|eva|gare|estaci[oó]n|esta[cç][aã]o|stazione|asema))"
    r"(?:name|id|(?:short|uic)?code|no|nr|number|signature)?"
    r"|(?:arriving|arrives|calling|calls)at|(?:到达|停靠)?(?:车站|車站|站点|站|駅)(?:名|名称|名稱|代码|编号)?|역명"
)
_ELSEWHERE_ON_THE_RUN = rf"{ORIGIN}|{DESTINATION}|.*(?:prev|next|first|last|final|start|dest|ziel).*|end.*"
_OTHER_END = {"arrival": "dep.*|boarding.*", "departure": "arr.*"}
_PLATFORM = re.compile(r"(?i)(?:platform|plat|pl|p|track|gleis|voie)?[. ]*\d\d?[a-z]?")
_STOPS = r"(?:train|is)?stopping|stopshere|commercialstop"
_PASSES = r"(?:is)?pass(?:ing|es)(?:through)?|durchfahrt(?:tf)?"
_EVENTS = {"arrival": {"arrival", "arr", "到达"}, "departure": {"departure", "dep", "出发"}}


def skip_non_arrivals(table: Table, role: str) -> None:
    """Skip what a row's words mark as no arrival (or departure) here. This comes before any value is read."""
    skip_other_calls(table, role)
    skip_cancelled(table, role)
    if table.rows.empty and table.notes:
        raise InputError(f"{table.notes[-1]} No {role} is left. Check that column, and any where or exclude.")


def skip_other_calls(table: Table, role: str) -> None:
    """The same, but for cancelled trains, which were still due here."""
    _check_one_station(table, role)
    _skip_other_events(table, role)
    _skip_passing(table)


def _station_columns(table: Table, role: str) -> list[Column]:
    """The columns that say where each row's call is, and not where its train comes from or goes."""
    not_here = f"{_ELSEWHERE_ON_THE_RUN}|{_OTHER_END[role]}"
    headed = [column for column in columns_headed(table, _STATION) if not column.is_headed(not_here)]
    named = [column for column in headed if column.labels and not looks_like_times(column.sample)]
    return [column for column in named if not column.is_a_flag or column.is_headed(".*(?:id|code)|station|stop")]


def _check_one_station(table: Table, role: str) -> None:
    stations = _station_columns(table, role)
    if any(column.is_filtered for column in stations):
        return
    varied = [column for column in stations if len({label.casefold() for label in column.labels}) > 1]
    if len(varied) < len(stations):  # beside the name of one station, ids that vary are its platforms'
        varied = [column for column in varied if not column.is_headed(".*(?:id|code|no|nr|number)")]
    for column in varied:
        if not column.is_headed("location|stop(?:no|nr|number)") or not all(map(_PLATFORM.fullmatch, column.labels)):
            raise column.pick_one("names several stations, and only one is the hub")
        table.note(f"counted rows whose {column.header!r} is {some(column.labels)}. If those are stations, set where.")
    if stations:
        return
    for column in columns_headed(table, DESTINATION):
        varies = not looks_like_times(column.sample) and len(column.labels) > 1
        if role == "arrival" and varies and not column.is_filtered:
            table.note(
                f"took every time as an arrival at the hub, although {column.header!r} varies. "
                "If the times are of the arrival there, set where to the hub."
            )


def _skip_other_events(table: Table, role: str) -> None:
    """A log may have a row for each arrival and one for each departure, and a column that says which."""
    either = _EVENTS["arrival"] | _EVENTS["departure"]
    for column in all_columns(table):
        if not column.is_filtered and set(column.sample.str.casefold()) <= either:
            other = column.cells.str.casefold().isin(either - _EVENTS[role])
            table.skip(table.rows.index[other], f"that {column.header!r} marks as no {role}")


def _skip_passing(table: Table) -> None:
    """A log of train movements also has those that run through, and a flag that says so."""
    for column in columns_headed(table, f"{_STOPS}|{_PASSES}"):
        if column.is_a_flag and not column.is_filtered:
            passing = column.cells.str.casefold().isin(YES if column.is_headed(_PASSES) else NO)
            table.skip(table.rows.index[passing], f"that {column.header!r} marks as passing without a stop")
