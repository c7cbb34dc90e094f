"""Rows of other tables that name a replaced trip. They are written again for its copies."""

import pandas as pd

from urtlib.core.words import count, some
from urtlib.export.replacement import Replacement
from urtlib.readers.connections import TRANSFER_COLUMNS, spare_time_s
from urtlib.readers.feed import Feed


def rows_for_the_copies(feed: Feed, change: Replacement) -> tuple[dict[str, list[pd.DataFrame]], list[str]]:
    """For each table that gains rows, its old rows and its new ones; and notes on what could not follow."""
    copies = change.copies[["trip_id", "new_id"]]
    tables: dict[str, list[pd.DataFrame]] = {}
    notes = []
    for file in ("attributions.txt", "timepoints.txt"):
        rows = feed.whole(file)
        if "trip_id" in rows:
            new = rows.merge(copies, on="trip_id")
            tables[file] = [rows, new.assign(trip_id=new.new_id, attribution_id="")]  # an id may not be used twice
    rows = feed.whole("translations.txt")
    if {"table_name", "record_id"} <= set(rows):
        of_trips = rows[rows.table_name.isin(["trips", "stop_times"])]
        new = of_trips.merge(copies, left_on="record_id", right_on="trip_id")
        tables["translations.txt"] = [rows, new.assign(record_id=new.new_id)]
    rows = feed.whole("transfers.txt")
    if {"from_trip_id", "to_trip_id"} & set(rows):
        new, lost = _transfers(feed, rows, change)
        tables["transfers.txt"] = [rows, new]
        if lost:
            notes.append(
                f"{count(len(lost), 'row')} of transfers.txt lost on the date, since a train was removed or "
                f"now leaves before its connection arrives (row {some(lost)})."
            )
    without_a_block = set(change.retired.trip_id) - set(change.copies.trip_id[change.copies.block != ""])
    blocks = feed.trips.block_id[sorted(without_a_block)]
    if in_blocks := (blocks != "").sum():
        notes.append(
            f"{count(in_blocks, 'replaced trip')} had a block_id, and the copies have none. Plan the vehicles anew, "
            "and any running through from one trip to the next."
        )
    return {file: parts for file, parts in tables.items() if len(parts[1])}, notes


def _transfers(feed: Feed, rows: pd.DataFrame, change: Replacement) -> tuple[pd.DataFrame, list[int]]:
    """The new rows of transfers.txt, and the numbers of the rows that could not follow."""
    links = rows.reindex(columns=list(dict.fromkeys([*rows, *TRANSFER_COLUMNS.split()])), fill_value="")
    replaced = set(change.retired.trip_id)
    links = links[links.from_trip_id.isin(replaced) | links.to_trip_id.isin(replaced)]
    if links.empty:
        return links, []
    successors: dict[str, list[tuple[str, int]]] = {trip: [] for trip in replaced}
    for copy in change.copies[~change.copies.is_extra].itertuples():
        successors[copy.trip_id].append((copy.new_id, copy.shift_s))

    new, lost = [], []
    for (number, link), spare_s in zip(links.iterrows(), spare_time_s(feed, links), strict=True):
        still_connect = [
            {**link, "from_trip_id": from_id, "to_trip_id": to_id}
            for from_id, from_shift_s in successors.get(link.from_trip_id, [(link.from_trip_id, 0)])
            for to_id, to_shift_s in successors.get(link.to_trip_id, [(link.to_trip_id, 0)])
            if not spare_s + to_shift_s - from_shift_s < min(spare_s, 0)
        ]
        new += still_connect
        if not still_connect:
            lost.append(number)
    return pd.DataFrame(new), lost
