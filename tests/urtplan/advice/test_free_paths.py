"""The searches' quick test of a path, against the checker of the whole day."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import urtlib
from tests.urtplan.retiming.test_constraints_on_feeds import random_line
from urtplan.advice.draft import copies_of, merged, todays_draft, trains_of
from urtplan.advice.free_paths import Tracks
from urtplan.timetables.conflicts_and_fleet import check


@pytest.mark.slow
def test_the_quick_test_is_never_more_lenient_than_the_checker(tmp_path):
    outcomes = Counter()
    for seed in range(6):
        (tmp_path / str(seed)).mkdir()
        hub = urtlib.load(random_line(tmp_path / str(seed), seed))
        (traffic,), tracks, rng = hub.traffic, Tracks(hub), np.random.default_rng(seed)
        today = trains_of(todays_draft(hub))
        for _ in range(25):
            trains = today.copy()
            moved, longer, copied = rng.integers(len(trains), size=3)
            trains.departure_s[moved] += rng.integers(-90, 90)
            trains.longer_s[longer] += rng.integers(30)
            added = today[[copied] * rng.integers(2)]
            added.departure_s, added.is_extra = added.departure_s + rng.integers(100, 300), True
            trains = merged(trains, added)
            conflicts = check(traffic, copies_of(traffic, pd.DataFrame(trains))).new_conflicts
            outcomes[tracks.are_free(trains, hub.services[0], 0, 10**6), not conflicts] += 1
    assert outcomes[True, False] == 0
    assert min(outcomes[True, True], outcomes[False, False]) > 25
    assert outcomes[False, True] < 15  # it may be stricter among trains that are too close today
