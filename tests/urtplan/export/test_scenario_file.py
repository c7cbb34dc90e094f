import ntpath
import os

import pytest

import urtlib
import urtplan
from tests.hubs import write_feed


def test_a_starter_runs_as_it_is_and_is_never_overwritten(tmp_path):
    path = urtplan.init(tmp_path / 'my "hub"')
    assert "synthetic" in urtlib.optimise(path).notes[0]
    with pytest.raises(urtlib.InputError, match=r"scenario\.toml would be overwritten"):
        urtplan.init(path.parent)


def test_a_table_is_copied_with_its_reading_keys(tmp_path):
    table = tmp_path / "到达.csv"
    table.write_text("planned arrival,actual arrival\n7:05,7:09\n")
    with pytest.raises(urtlib.InputError, match=r"columns\.time"):
        urtplan.init(tmp_path / "hub", arrivals=table)
    assert not (tmp_path / "hub").exists()
    for folder in (tmp_path / "hub", tmp_path):  # in the second, the table is already in place
        hub = urtlib.load(urtplan.init(folder, arrivals=table, columns={"time": "actual arrival"}))
        assert hub.arrivals.time_s.tolist() == [25740]
        assert "passengers_per_train" in [key for _, key, _ in hub.assumed]


def test_a_feed_gives_a_service_for_each_direction(tmp_path):
    feed = write_feed(tmp_path / "feed.zip")
    hub = urtlib.load(urtplan.init(tmp_path / "hub", gtfs=[feed], stations=["Central"], date="2025-03-03"))
    assert len(hub.arrivals) == 3
    assert {name: len(times) for name, times in hub.departures.items()} == {"M1 towards East": 7, "M1 towards West": 2}
    assert len(urtplan.plan(hub).services) == 2
    for station, date, message in ("North", "2025-03-03", "several stations"), ("Central", "2025-03-08", "2025-03-07"):
        with pytest.raises(urtlib.InputError, match=message):
            urtplan.init(tmp_path / "other", gtfs=[feed], stations=[station], date=date)


def test_a_feed_on_another_windows_drive_is_named_by_its_whole_path(tmp_path, monkeypatch):
    feed = write_feed(tmp_path / "feed.zip")
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", lambda path, start: ntpath.relpath(f"D:{path}", f"C:{start}"))
        scenario = urtplan.init(tmp_path / "hub", gtfs=[feed], stations=["Central"], date="2025-03-03")
    assert urtlib.load(scenario).scenario.arrivals.gtfs == feed.resolve().as_posix()


@pytest.mark.parametrize("name", ["del\x7fete", "two\nlines", "tab\t\x1b", "\udcff", "🚆 \\ '\"", " "])
def test_any_name_gives_valid_toml(tmp_path, name):
    table = tmp_path / f"{name.encode(errors='ignore').decode()}t.csv"  # an old pydantic refuses a path that is no text
    table.write_text("a\x7f,time\nx\x7f,07:05\n")
    hub = urtlib.load(urtplan.init(tmp_path / name, arrivals=table, where={"a\x7f": "x\x7f"}))
    assert hub.arrivals.time_s.tolist() == [25_500]


@pytest.mark.parametrize("stations", [["HUB"], ["01"], ["central"], ["HUB", "01"]])
def test_a_hub_is_named_as_its_feed_names_the_station(tmp_path, stations):
    scenario = urtplan.init(tmp_path, gtfs=[write_feed(tmp_path / "feed.zip")], stations=stations, date="2025-03-03")
    assert urtlib.load(scenario).scenario.name == "Central"
