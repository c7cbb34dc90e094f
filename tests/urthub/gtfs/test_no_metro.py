"""Where a feed shows no metro at the hub, `init` says what it planned in its place, and how to name the metro."""

import re

import pytest

import urtlib
import urtplan
from tests.facts import warned
from tests.feeds import DATE, METROS, TRAINS, init, metro, write

BUSES = [metro(f"b{n}", 400 + 15 * n, "m vale", route="B") for n in range(8)]


@pytest.mark.parametrize(("route_type", "mode", "places"), [(3, "bus", 90), (0, "tram", 240)])
def test_a_bus_or_tram_is_named_and_has_its_own_size(tmp_path, route_type, mode, places):
    hub = init(tmp_path, [*TRAINS, *BUSES], types={"B": route_type})
    assert warned(hub, "No metro", f"{mode} (B)")
    assert [service.train_capacity for service in hub.services] == [places]


def test_a_metro_brings_no_warning(tmp_path):
    hub = init(tmp_path, [*TRAINS, *METROS, *BUSES], types={"B": 3})
    assert not warned(hub)


@pytest.mark.parametrize("buses", [BUSES, []])
def test_the_hint_on_a_frequent_railway_line_makes_that_line_the_metro(tmp_path, buses):
    through = [metro(f"m{n}", 400 + 10 * n, "port m park") for n in range(12)]
    feed = write(tmp_path / "feed", [*TRAINS, *through, *buses], types={"M": 2, "B": 3})
    place = {"gtfs": [feed], "stations": ["Hub"], "date": DATE}
    try:
        words = " ".join(urtlib.load(urtplan.init(tmp_path / "first", **place)).notes)
    except urtlib.InputError as error:
        words = str(error)
    assert "'M' every 10 minutes" in words
    hub = urtlib.load(urtplan.init(tmp_path / "second", metro=re.findall(r"like --metro (\S+)", words), **place))
    assert (len(hub.arrivals), len(hub.departures["M towards Park"])) == (2, 12)
    assert (hub.services[0].train_capacity, warned(hub)) == (1200, False)


def test_an_unknown_route_is_refused(tmp_path):
    with pytest.raises(urtlib.InputError, match=r"No route 'X' calls near the hub\. Give --metro one of M, R\."):
        urtplan.init(tmp_path / "hub", gtfs=[write(tmp_path / "feed")], stations=["Hub"], date=DATE, metro=["X"])
