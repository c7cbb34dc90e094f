"""Rows that are no call at the hub: those of other stations, other events and cancelled trains.

Where the table shows which rows those are, they are skipped with a note. Where it does not, the user is asked.
"""

from urtlib.core.errors import InputError
from urtlib.readers import cancelled, columns
from urtlib.readers.notation import looks_like_times
from urtlib.readers.table import Table

_STATION = (
    r"(?:arrival|arr|current|event|gtfs)?(?:station|stop|location|stn|loc|tiploc|crs|stanox|eva|bahnhof|haltestelle"
    r"|gare|estaci[oó]n|esta[cç][aã]o|stazione|asema)(?:name|id|(?:short|uic)?code|no|nr|number)?"
    r"|(?:到达|停靠)?(?:车站|車站|站点|站|駅)(?:名|名称|名稱|代码|编号)?|역명"
)
_DESTINATION = r"to|dest|destination(?:station)?(?:name|id|code)?|tostation|终点站?|终到站"
_EVENTS = {"arrival": {"arrival", "arr", "到达"}, "departure": {"departure", "dep", "出发"}}


def skip_by_labels(table: Table, role: str) -> None:
    """Skip what a row's words mark as no arrival (or departure) here. This comes before any value is read."""
    _check_one_station(table, role)
    _skip_other_events(table, role)
    cancelled.skip(table, role)
    if table.rows.empty and table.notes:
        raise InputError(f"{table.notes[-1]} No {role} is left. Check that column, and any where or exclude.")


def _check_one_station(table: Table, role: str) -> None:
    stations = [column for column in columns.headed(table, _STATION) if not looks_like_times(column.sample)]
    stations = [column for column in stations if column.labels]
    if any(column.is_filtered for column in stations):
        return
    varied = [column for column in stations if len({label.casefold() for label in column.labels}) > 1]
    if len(varied) < len(stations):  # beside the name of one station, ids that vary are its platforms'
        varied = [column for column in varied if not column.is_headed(".*(?:id|code|no|nr|number)")]
    if varied:
        raise varied[0].pick_one("names several stations, and only one is the hub")
    if stations:
        return
    for column in columns.headed(table, _DESTINATION):
        varies = not looks_like_times(column.sample) and len(column.labels) > 1
        if role == "arrival" and varies and not column.is_filtered:
            table.note(
                f"took every time as an arrival at the hub, although {column.header!r} varies. "
                "If the times are of the arrival there, set where to the hub."
            )


def _skip_other_events(table: Table, role: str) -> None:
    """A log may have a row for each arrival and one for each departure, and a column that says which."""
    either = _EVENTS["arrival"] | _EVENTS["departure"]
    for column in columns.every(table):
        if not column.is_filtered and set(column.sample.str.casefold()) <= either:
            other = column.cells.str.casefold().isin(either - _EVENTS[role])
            table.skip(table.rows.index[other], f"that {column.header!r} marks as no {role}")
