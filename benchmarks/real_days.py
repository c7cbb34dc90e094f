"""Our advice on real days at Birmingham New Street, and our calibration on real gate counts at Beijing South.

It prints the tables of book/real-days.md, and draws that page's figures.
"""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import urtlib
from benchmarks.cases import alone, samples, timed
from tests.hubs import write_hub
from urtlib.display.figure_style import LOOKS, legend
from urtlib.hub import Hub, halves
from urtlib.inputs.scenario_file import ROOT
from urtlib.planning.simulation.platform_simulation import Queue
from urtlib.planning.simulation.sampled_days import days_to_judge_on, relative_delay
from urtlib.results import wording
from urtlib.results.replay import Timetable
from urtlib.results.stress import ServiceStress, Stress

WINDOW = {"start": "07:00", "end": "21:00", "trains": 140}
AMPLE = {"train_capacity": 1e6, "doors": 1e5, "headway_s": 360, "headway_range_s": [120, 720]}


def birmingham(log: Path, folder: Path) -> Path:
    arrivals = {"file": None, "history": str(log), "passengers_per_train": 100, "walk_s": 420, "walk_spread_s": 120}
    return write_hub(folder, arrivals=arrivals, services=[AMPLE])


def beijing(files: Path, folder: Path) -> Path:
    arrivals = {"file": str(files / "arrivals.csv"), "gate_counts": str(files / "gate_entries.csv")}
    return write_hub(folder, arrivals=arrivals | {"passengers_per_train": 500})


def markdown(header: str, rows: list[str]) -> str:
    rule = "|---" * (header.count("|") + 1) + "|"
    return "\n".join([f"| {header} |", rule, *(f"| {row} |" for row in rows)])


def on_real_days_s(hub: Hub, timetable: Timetable) -> float:
    service, window = timetable.source.service, timetable.source.curve.window
    days = next(days_to_judge_on(hub, service, window, 0, 0))
    return float(Queue(days, service, timetable.departures_s, timetable.dwells_s).mean_wait_s.mean())


@cache
def with_its_history(hub: Hub) -> ServiceStress:
    return urtlib.stress(hub, **WINDOW).services[0]


@cache
def waits(hub: Hub) -> pd.DataFrame:
    """Each timetable's mean wait on schedule, on sampled days, and on the real later days."""

    def without_a_history(mean_delay_s: float) -> Stress:
        return urtlib.stress(replace(hub, history=None).varied("mean_delay_s", lambda _: mean_delay_s), **WINDOW)

    whole_s = round(hub.history.delay_s.mean())
    early_s = round(hub.history.delay_s[hub.history.date.isin(halves(hub.history.date).learned)].mean())
    (guessed,), (guessed_early,) = without_a_history(whole_s).services, without_a_history(early_s).services
    cases = {
        "Even": (guessed, "even"),
        "Best": (guessed, "best"),
        f"Robust, given the whole log's mean delay of {whole_s} s": (guessed, "robust"),
        f"Robust, given the earlier days' {early_s} s": (guessed_early, "robust"),
    }
    rows = {}
    for label, (line, name) in cases.items():
        timetable = line.timetables[name]
        rows[label] = (timetable.mean_wait_s, line.estimate(name).mean, on_real_days_s(hub, timetable))
    learned = with_its_history(hub)
    on_schedule_s = learned.timetables["robust"].mean_wait_s
    rows["Robust, learned from the earlier days"] = (on_schedule_s, np.nan, learned.estimate("robust").mean)
    return pd.DataFrame(rows, index=["On schedule", "On sampled days", "On the real days"]).T


def waits_table(hub: Hub) -> str:
    table = waits(hub)
    text = table.map(lambda wait_s: "–" if np.isnan(wait_s) else f"{wait_s:.1f} s")
    return markdown(" | ".join(["Timetable", *table]), [" | ".join(row) for row in text.itertuples()])


def gain_and_losers(hub: Hub) -> list[str]:
    """What learning gains on an even headway, and who pays for it."""
    line = with_its_history(hub)
    gain = line.difference("even", "robust")
    gaps_s = line.timetables["robust"].trains.headway_s
    at_random_s = (gaps_s**2).sum() / 2 / gaps_s.sum() - gaps_s.mean() / 2
    better = (line.days["robust"].mean_wait_s < line.days["even"].mean_wait_s).sum()
    return [
        f"saves {gain.mean:.1f} s (95% interval {gain.low:.1f} to {gain.high:.1f})",
        f"wins on {better} of the {len(line.days['even'])} days",
        f"95th-percentile wait is {line.difference('robust', 'even', 'p95_wait_s').mean:.0f} s longer",
        f"waits {at_random_s:.1f} s longer",
        f"{gain.mean / at_random_s:.1f} such riders for each transfer",
    ]


def retimed(hub: Hub) -> list[str]:
    """What nudging the even timetable gains, with the riders elsewhere that `urt init` assumes."""
    riders = 2000
    result = urtlib.retime(hub.varied("line_riders_per_hour", lambda _: riders), start="07:00", end="21:00")
    balance, net = result.balance, result.balance.net_h
    return [
        f"an assumed {riders:,} boardings an hour elsewhere",
        f"no train by more than {result.shifts.shift_s.abs().max()} s",
        f"saves {balance.hub_h.mean:.1f} passenger-hours a day at the hub, and costs {-balance.line_h:.1f} elsewhere",
        f"{net.mean:.1f} net (95% interval {net.low:.1f} to {net.high:.1f})",
        f"{3600 * net.mean / balance.passengers:.1f} s for each transfer",
        wording.break_even(balance),
    ]


def delays_table(hub: Hub) -> str:
    """The log is to the minute, so early means by over half a minute, and late by over 15 means by over 15.5."""
    observed_s = hub.history.delay_s.dropna().to_numpy()
    shares = (np.arange(100_000) + 0.5) / 100_000
    forms = {
        "The log": observed_s,
        "Our form, with the log's mean": observed_s.mean() * relative_delay(stats.norm.ppf(shares)),
        "An exponential, with that mean": observed_s.mean() * stats.expon.ppf(shares),
    }
    rows = [f"{name} | {np.mean(late_s < -30):.1%} | {np.mean(late_s > 930):.1%}" for name, late_s in forms.items()]
    return markdown("Delays | Early | Over 15 minutes late", rows)


def delay_form(hub: Hub) -> dict[str, float]:
    """The constants of `urtlib.planning.simulation.sampled_days`, from the earlier days alone."""
    rows = hub.history[hub.history.date.isin(halves(hub.history.date).learned)].dropna(subset="delay_s")
    unrounded_s = rows.delay_s + np.random.default_rng(0).uniform(-30, 30, len(rows))
    shape = stats.johnsonsu.fit(unrounded_s / rows.delay_s.mean())
    trains = rows[["date", "time_s"]].assign(luck=stats.norm.ppf(unrounded_s.rank() / (len(rows) + 1))).reset_index()
    pairs = trains.merge(trains, on="date").query("index_x < index_y")
    apart_s, together = (pairs.time_s_x - pairs.time_s_y).abs(), pairs.luck_x * pairs.luck_y
    return {
        "skew": -shape[0],
        "tail": shape[1],
        "width": shape[3] / stats.johnsonsu.mean(*shape),
        "shared within 3 minutes": together[apart_s <= 180].mean(),
        "shared an hour apart": together[apart_s.between(1800, 5400)].mean(),
    }


def gate_tables(hub: Hub) -> list[str]:
    result = urtlib.calibrate(hub)
    fitted = [f"{name.capitalize()} | {value} | {interval}" for name, value, interval in result.table.to_numpy()]
    forecasts = {
        "smooth": "A smooth profile, with no trains",
        "one_load": "The trains, with one load for all",
        "past_days": "The same period on past days",
        "model": "The trains, with loads by train and weekday",
    }
    errors = [f"{words} | {result.held_out_rms[key]:.0f}" for key, words in forecasts.items()]
    periods = result.periods  # the model knows the weekday, so a fair rival does too
    weekday = pd.to_datetime(periods.date).dt.day_of_week
    like_days = periods.entries.mask(periods.is_judged).groupby([weekday, periods.start_s]).transform("mean")
    misses = (like_days - periods.entries)[periods.is_judged]
    errors.insert(3, f"That period on past days of the same weekday | {np.sqrt((misses**2).mean()):.0f}")
    return [markdown("Fitted | Value | 95% interval", fitted), markdown("Forecast | Error (entries a period)", errors)]


def draw_days(hub: Hub, path: Path) -> None:
    (line,) = urtlib.stress(hub, **WINDOW).services
    axes = urtlib.canvas()
    for name in ("best", "robust"):
        saved_s = line.days["even"].mean_wait_s - line.days[name].mean_wait_s
        axes.plot(saved_s.index + 1, saved_s, linestyle="", label=name, **LOOKS[name])
    axes.axhline(0, color="black", linewidth=1)
    axes.set(xlabel="Judged day", ylabel="Wait saved on even (s)", xticks=[1, 6, 11, 16, 21])
    legend(axes)
    axes.figure.savefig(path)


def a_year(log: Path, folder: Path) -> Path:
    """The log's days over and over, under a year's dates."""
    days = [day for _, day in pd.read_csv(log, dtype=str).groupby("date")]
    dates = pd.date_range("2018-01-01", periods=365).strftime("%Y-%m-%d")
    pd.concat(days[n % len(days)].assign(date=date) for n, date in enumerate(dates)).to_csv(folder / "year.csv")
    return folder / "year.csv"


def stress(scenario: Path) -> None:
    urtlib.stress(scenario, **WINDOW).to_dict()


def calibrate(scenario: Path) -> None:
    urtlib.calibrate(scenario).to_dict()


def report_speed(name: str, command: Callable[[Path], None], scenario: Path, table: Path) -> None:
    seconds, peak, _ = alone(command, scenario)
    peer_s, _ = timed(pd.read_csv, table, repeats=5)
    print(f"{name}: {seconds:.1f} s and {peak:.0f} MB; {seconds / peer_s:,.0f}x a bare read_csv of its table")


if __name__ == "__main__":
    log, gates, pictures = samples() / "birmingham/intercity.csv", samples() / "beijing_south", ROOT / "book/_static"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        hub = urtlib.load(birmingham(log, folder))
        print(waits_table(hub), *gain_and_losers(hub), *retimed(hub), delays_table(hub), delay_form(hub), sep="\n\n")
        draw_days(hub, pictures / "birmingham.png")
        report_speed("stress, 41 days", stress, birmingham(log, folder), log)
        year = a_year(log, folder)
        report_speed("stress, a year", stress, birmingham(year, folder), year)

        hub = urtlib.load(beijing(gates, folder))
        print(*gate_tables(hub), sep="\n\n")
        urtlib.calibrate(hub).plot().figure.savefig(pictures / "beijing.png")
        report_speed("calibrate", calibrate, beijing(gates, folder), gates / "gate_entries.csv")
