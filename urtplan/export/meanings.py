"""What each of a scenario's values means, for a first scenario's comments and for the list of assumed values."""

import re
from collections import Counter

import pandas as pd

from urthub.model import Hub

MEANINGS = {
    "passengers_per_train": "passengers on a mainline train that has no count",
    "transfer_share": "share of arriving passengers who take the metro",
    "walk_s": "mean time from the mainline train to the metro platform",
    "walk_spread_s": "time from the first of a trainload reaching the platform to the last",
    "mean_delay_s": "how late mainline trains are, on average",
    "load_cv": "how much a mainline train's load varies from day to day, as a share",
    "transfer_share_cv": "how much the transfer share varies from day to day, as a share",
    "share": "share of transfers who want this line and direction",
    "train_capacity": "rated passengers per metro train",
    "max_load_factor": "fullest load allowed, as a share of the rated passengers",
    "load_on_arrival": "how full metro trains are when they reach the hub",
    "alighting_per_train": "passengers who get off each metro train here",
    "doors": "doors on the platform side",
    "boarding_per_door_per_s": "passengers a second through one door",
    "door_time_s": "part of the dwell lost to opening and closing",
    "flow_control": "share of the free places kept for later stations",
    "other_passengers_per_s": "passengers a second who do not come by mainline train",
    "line_riders_per_hour": "hourly boardings at the line's other stations, who suffer from uneven gaps",
    "platform_capacity": "most people who can safely wait",
    "platform": "the platform at which this service's passengers wait",
    "platform_area_m2": "usable waiting area, in square metres",
    "initial_queue": "people who are already waiting when a period starts",
    "headway_s": "time between trains today",
    "dwell_s": "time at the platform today",
    "headway_range_s": "shortest and longest headway allowed",
    "dwell_range_s": "shortest and longest dwell allowed",
    "turnaround_s": "shortest layover at a terminal",
    "cycle_s": "a vehicle's shortest round trip",
    "target": "the matching degree to aim at",
    "matching_weight": "weight of the fitness on missing the target",
    "waiting_weight": "weight of the fitness on each second of mean wait",
    "stranding_weight": "weight of the fitness on each person left behind",
    "train_cost": "weight of the fitness on each train an hour",
}


def assumed_values(hub: Hub) -> pd.DataFrame:
    """A row for each assumed value, with its meaning, what it `applies to`, and its `key`.

    A value that all of several services share is listed once.
    """
    names = [service.name for service in hub.services]
    sharing = Counter((key, value) for where, key, value in set(hub.assumed) if where in names)
    rows = []
    for where, key, value in hub.assumed:
        applies_to = where if where in names else "The hub"
        if where in names and sharing[key, value] == len(names) > 1:
            applies_to = "Every service"
        meaning = meaning_of(key, hub)
        rows.append((meaning[0].upper() + meaning[1:], _with_its_unit(key, value), applies_to, key))
    table = pd.DataFrame(rows, columns=["what is assumed", "value", "applies to", "key"])
    table = table.drop_duplicates()
    in_order_of_keys = table.key.map({key: place for place, key in enumerate(table.key.unique())})
    return table.loc[in_order_of_keys.sort_values(kind="stable").index].reset_index(drop=True)


def meaning_of(key: str, hub: Hub) -> str:
    """What a key means, with a remark if this hub makes little or no use of its value."""
    meaning = MEANINGS.get(key, key.replace("_", " "))
    if key in ("mean_delay_s", "walk_spread_s") and not hub.per_train:
        return f"{meaning} (not used with counts by period)"
    if key == "mean_delay_s" and hub.history is not None:
        return f"{meaning} (not used with a history)"
    if key == "headway_s" and hub.measured:
        return f"{meaning} (used only where the table gives no capacity)"
    return meaning


def _with_its_unit(key: str, value: str) -> str:
    """A value as the scenario file has it, like `[120, 600]`, in words, like "120 to 600 s"."""
    words = re.sub(r"\[\s*(\S+)\s*,\s*(\S+?)\s*]", r"\1 to \2", value)
    is_in_seconds = key.endswith("_s") and not key.endswith("_per_s")
    return f"{words}\xa0s" if is_in_seconds else words
