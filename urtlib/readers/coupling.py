"""Which trips are one train: a trip that is listed twice, portions that run coupled, or a run under two ids."""

import pandas as pd

from urtlib.core.clock import clock
from urtlib.core.words import count, some
from urtlib.readers.feed import Feed


def with_units(feed: Feed, calls: pd.DataFrame, kind: str) -> tuple[pd.DataFrame, list[str]]:
    """Number each train in `unit`, and say which trips share one.

    Trips are one train if they keep the same times at the hub's platform and at the two stops beside it, or if they
    have the same name and time. One stop is too little: trains do run side by side into a terminus.
    """
    if calls.time_s.is_unique:
        return calls.assign(unit=range(len(calls))), []
    alongside = calls.groupby(["time_s", "stop_id", f"{kind}_near"]).ngroup()
    far = calls[f"{kind}_far"]
    far = far.fillna(far.groupby(alongside).transform("first")).fillna("")  # a portion may start or end one stop away
    unit = calls.groupby([alongside, far]).ngroup()

    beside = (calls.previous_stop if kind == "arrival" else calls.next_stop).map(feed.stops.stop_name).fillna("")
    of_that_name = unit.groupby([calls.time_s, calls.trip_short_name, beside]).transform("min")
    calls = calls.assign(unit=of_that_name.where(calls.trip_short_name != "", unit).groupby(unit).transform("min"))

    remarks = []
    if coupled := _together(calls, calls.unit):
        remarks.append(
            f"counted duplicate or coupled trips as one train, {count(len(coupled), 'time')}: {some(coupled, 3)}."
        )
    trains = calls.drop_duplicates("unit")
    if abreast := _together(trains, alongside[trains.index]):
        remarks.append(
            f"counted trips that run together for only one stop as separate trains, {count(len(abreast), 'time')}: "
            f"{some(abreast, 3)}."
        )
    return calls, remarks


def _together(calls: pd.DataFrame, groups: pd.Series) -> list[str]:
    shared = groups.duplicated(keep=False)
    return [
        f"{' + '.join(trips.trip_id)} at {clock(trips.time_s.iloc[0])}"
        for _, trips in calls[shared].groupby(groups[shared], sort=False)
    ]


def running_through(feed: Feed, calls: pd.DataFrame) -> list[str]:
    """A remark on trains that end one trip at the hub and go on as another, with their passengers on board."""
    ending, starting = calls[calls.next_stop.isna()], calls[calls.previous_stop.isna()]
    if ending.empty or starting.empty:
        return []
    links = feed.table("transfers.txt", "", "from_trip_id to_trip_id transfer_type")
    links = links[(links.transfer_type == "4") & links.to_trip_id.isin(starting.trip_id)]
    through = set(links.from_trip_id) & set(ending.trip_id)

    pairs = ending[ending.block_id != ""].merge(starting, on="block_id", suffixes=("", "_on"))
    names = feed.stops.stop_name
    goes_on = pairs.previous_stop.map(names) != pairs.next_stop_on.map(names)  # and does not turn back
    through |= set(pairs.trip_id[goes_on & (pairs.time_s_on - pairs.time_s).between(0, 600)])
    if not through:
        return []
    return [
        f"counted {count(len(through), 'train')} running through under a new trip id once ({some(sorted(through), 3)})."
    ]
