"""Timetables that are learned from observed days, and judged on later ones."""

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from benchmarks.real_days import birmingham
from benchmarks.samples import BIRMINGHAM_LOG
from tests import simulation
from tests.facts import figures, noted, warned
from tests.hubs import make_hub, write_hub
from urthub.model.observations import usual_timetable

START = 8 * 3600
WINDOW = {"start": "08:00", "end": "10:00", "trains": 16}
DUE_S = START + np.array([300, 1260, 1260, 2700, 3900, 4800, 6000])
HABITS_S = np.array([240, 0, 0, -60, 420, 120, 300])
DATES = pd.bdate_range("2025-03-03", periods=13).strftime("%Y-%m-%d")
HUB = make_hub([(due_s, 200) for due_s in DUE_S], {"walk_s": 60, "walk_spread_s": 60})


def history(scatter_s=30):
    rng = np.random.default_rng(0)
    days = [{"date": date, "time_s": DUE_S, "delay_s": HABITS_S + rng.normal(0, scatter_s, 7)} for date in DATES]
    return pd.concat(map(pd.DataFrame, days), ignore_index=True)


def stressed(rows):
    return urtplan.stress(HUB.with_history(rows), **WINDOW)


def test_each_trains_own_habit_is_learned():
    result = stressed(history(scatter_s=0))
    as_they_come = make_hub([(due_s, 200) for due_s in DUE_S + HABITS_S], {"walk_s": 60, "walk_spread_s": 60})
    ideal_s = urtplan.plan(as_they_come, **WINDOW).services[0].best.mean_wait_s
    (line,) = result.services
    assert line.estimate("robust").mean == pytest.approx(ideal_s, rel=0.02)
    assert line.estimate("best").mean > 2 * ideal_s
    assert (line.advised, line.judged_on) == ("robust", "7 observed days")
    content = result.to_dict()
    assert content["days"] == {"learned": 6, "judged": 7}
    assert content["services"][0]["best"]["promised_wait_s"] == result.planning.services[0].best.mean_wait_s


def test_judged_days_are_replayed_as_they_happened():
    rows = history().assign(passengers=np.arange(91) * 3.0)
    rows.loc[[60, 75], "delay_s"] = np.nan  # cancelled
    extra = pd.DataFrame([{"date": DATES[-1], "time_s": START + 2000, "delay_s": 30, "passengers": 700}])
    rows = pd.concat([rows.drop(66), extra])
    (line,) = stressed(rows).services
    robust = line.timetables["robust"]
    for date, wait_s in zip(DATES[6:], line.days["robust"].mean_wait_s, strict=True):
        day = rows[rows.date == date].dropna()
        trains = zip(day.time_s + day.delay_s + 60, day.passengers.astype(int), strict=True)
        people_s = simulation.arrival_times(trains, 60, 0, START, START + 7200)
        peer = simulation.simulate(people_s, robust.departures_s, robust.source.places, START, START + 7200)
        assert wait_s == pytest.approx(peer["waits"].mean(), rel=0.01)


def test_nothing_about_a_judged_day_reaches_a_timetable():
    rows = history()
    is_judged = rows.date.isin(DATES[6:])
    other = rows.assign(delay_s=rows.delay_s.mask(is_judged, 900), passengers=np.where(is_judged, 50, np.nan))
    (ours,), (theirs,) = stressed(rows).services, stressed(other.drop(80)).services
    for name, timetable in ours.timetables.items():
        assert timetable.departures_s.tolist() == theirs.timetables[name].departures_s.tolist()
        assert timetable.dwells_s.tolist() == theirs.timetables[name].dwells_s.tolist()
    assert ours.estimate("robust") != theirs.estimate("robust")


def test_a_history_must_fit_the_timetable():
    rows = history()
    with pytest.raises(urtlib.InputError, match=r"does not fit the timetable.* 0 of the timetable's 7 trains"):
        stressed(rows.assign(time_s=rows.time_s + 420))
    partial = stressed(rows[rows.time_s != DUE_S[0]])
    assert noted(partial, 1, "08:05")
    punctual = stressed(rows.assign(delay_s=rows.delay_s.mask(rows.time_s == DUE_S[0], 0)))
    assert partial.services[0].estimate("even") == pytest.approx(punctual.services[0].estimate("even"))
    changed = stressed(rows.assign(time_s=rows.time_s + 420 * rows.date.isin(DATES[6:])))
    assert noted(changed, "100%")


def test_a_day_without_passengers_has_no_wait_to_count():
    rows = history()
    waits_s = stressed(rows).services[0].days["even"].mean_wait_s
    blank = rows.delay_s.mask(rows.date == DATES[-1])
    after_hours = blank.mask(rows.date == DATES[-2], 10_000)
    result = stressed(rows.assign(delay_s=after_hours))
    assert result.services[0].estimate("even").mean == pytest.approx(waits_s[:-2].mean())
    assert ["1", "2025-03-19"] in map(figures, result.notes)
    with pytest.raises(urtlib.InputError, match="no actual time on 7 dates"):
        stressed(rows.assign(delay_s=rows.delay_s.mask(rows.date.isin(DATES[6:]))))
    cut_short = stressed(rows[rows.date.isin(DATES[:6]) | (rows.time_s < DUE_S[4])])
    assert warned(cut_short, "57%")


@pytest.mark.parametrize("least_s", [1, 200, 400])
def test_a_log_of_late_trains_alone_is_the_full_log_with_the_others_on_time(least_s):
    rows = history()
    is_late = (rows.delay_s >= least_s) | (rows.time_s == DUE_S[4])
    ours, full = stressed(rows[is_late]), stressed(rows.assign(delay_s=rows.delay_s.where(is_late, 0)))
    for name in ("even", "robust"):
        assert ours.services[0].estimate(name) == pytest.approx(full.services[0].estimate(name))
    assert (warned(ours, "on time"), warned(full, "on time")) == (True, False)


def test_one_punctual_row_does_not_make_a_log_of_late_trains_a_full_one():
    rows = history().assign(delay_s=[0, *[200] * 90]).drop(range(7, 91, 7))
    assert warned(stressed(rows), "86%", "on time")
    assert noted(stressed(rows.assign(delay_s=0)), "86%", "bring nobody")


def test_birminghams_late_trains_alone_cannot_stand_in_for_its_timetable(samples, tmp_path):
    history = urtlib.load(birmingham(samples / BIRMINGHAM_LOG, tmp_path)).history
    with pytest.raises(urtlib.InputError, match="late trains alone"):
        usual_timetable(history[history.delay_s > 0])


def test_a_log_of_late_trains_cannot_stand_in_for_the_timetable(tmp_path):
    """The 08:00 is late every day, and one of five others with it."""
    log = [(date, f"08:{10 * n:02d}", n in (0, day % 5 + 1)) for day, date in enumerate(DATES) for n in range(6)]
    arrivals = {"file": None, "history": "log.csv", "passengers_per_train": 100}
    scenario, header = write_hub(tmp_path, arrivals=arrivals), "date,scheduled,delay (min)\n"
    (tmp_path / "log.csv").write_text(header + "\n".join(f"{date},{due},4" for date, due, late in log if late))
    with pytest.raises(urtlib.InputError, match="late trains alone"):
        urtlib.load(scenario)


def test_the_day_that_is_planned_for_is_never_a_judged_one():
    rows = history()
    loads = rows.date.map({DATES[2]: 5000, DATES[9]: 9000}).fillna(200)
    hub = HUB.with_arrivals(rows.assign(train="", end_s=rows.time_s, passengers=loads)).with_history(rows)
    assert urtplan.plan(hub, **WINDOW).services[0].hub.dates == [DATES[2]]


@pytest.mark.slow
@pytest.mark.parametrize(("moved_s", "named"), [(-60, False), (180, False), (1500, True)])
def test_a_train_whose_time_has_moved_comes_once_at_its_new_time(moved_s, named):
    names = list("ABCDEFG") if named else [""] * 7
    hub, rows = HUB.with_arrivals(HUB.arrivals.assign(train=names)), history().assign(train=names * 13)
    before = rows.assign(time_s=rows.time_s + moved_s * (rows.time_s == DUE_S[3]))
    ours, theirs = (urtplan.stress(hub.with_history(each), **WINDOW) for each in (before, rows))
    assert ours.services[0].days["even"].equals(theirs.services[0].days["even"])
    assert ours.notes == theirs.notes


@pytest.mark.parametrize(
    ("date", "weekdays", "note"),
    [
        ("", range(5), "20 working days are used, since no date"),
        ("2025-05-03", [5], "4 Saturdays are used, since 2025"),
    ],
)
def test_only_days_of_the_planned_days_kind_are_used(date, weekdays, note):
    dates = pd.date_range("2025-03-03", periods=28)
    rows = pd.DataFrame({"date": dates.repeat(7), "time_s": np.tile(DUE_S, 28), "delay_s": 60})
    result = urtplan.stress(HUB.with_arrivals(HUB.arrivals.assign(date=date)).with_history(rows), **WINDOW)
    used = result.to_dict()["dates"]
    assert used["learned"] + used["judged"] == list(dates[dates.day_of_week.isin(weekdays)].astype(str))
    assert note in " ".join(result.notes)
