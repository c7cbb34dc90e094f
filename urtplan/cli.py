"""The `urt` command. It parses, calls and prints."""

import os
import signal
import sys
from collections.abc import Mapping
from enum import StrEnum
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, cast

import typer
from typer import Argument, Option

import urtlib
import urtplan
from urtplan import terminal

if TYPE_CHECKING:
    import pandas as pd

    from urthub.model import Hub
    from urtlib.results import Result

app = typer.Typer(
    help="Which metro timetable carries arriving mainline passengers away?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Method(StrEnum):
    """How to search."""

    exact = "exact"
    ga = "ga"


Scenario = Annotated[str | None, Argument(help="A scenario file, or an example's name. Default: Hongqiao.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]
AllNotes = Annotated[bool, Option("--all-notes", help="Also print the background, however many notes there are.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Start = Annotated[
    str | None,
    Option("--from", metavar="HH:MM", help="Start just after a train at this time. Default: the day's start."),
]
End = Annotated[
    str | None, Option("--to", metavar="HH:MM", help="End with a train at this time. Default: the day's end.")
]
Trains = Annotated[
    str | None, Option(metavar="N", help="Trains per service, or 'enough' to avoid overflow. Default: today's number.")
]
Step = Annotated[int, Option(metavar="S", help="Seconds between possible departure times.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Write CSV, a workbook and GTFS here.")]
Tables = Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Write the tables and figures here.")]
Site = Annotated[Path, Option("--output", "-o", metavar="DIR", help="Where to put the site.")]
Fitted = Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Write a fitted scenario here.")]
Keys = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="How to read the table, like columns.time=Actual.")
]
Changes = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a scenario's key, like transfer_share=0.55.")
]


@app.command()
def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write scenario.toml.")],
    more_feeds: Annotated[list[Path] | None, Argument(metavar="[FEED]...", hidden=True)] = None,
    arrivals: Annotated[Path | None, Option(metavar="FILE", help="A table of arriving trains.")] = None,
    history: Annotated[Path | None, Option(metavar="FILE", help="A log of scheduled and actual arrivals.")] = None,
    gate_counts: Annotated[Path | None, Option(metavar="FILE", help="Entries at the metro's gates.")] = None,
    gtfs: Annotated[list[Path] | None, Option(metavar="FEED...", help="GTFS feeds, as zips or folders.")] = None,
    station: Annotated[list[str] | None, Option(metavar="NAME", help="The hub's name or id; may be repeated.")] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The day to read.")] = None,
    metro: Annotated[list[str] | None, Option(metavar="ROUTE", help="A route to take as a metro line.")] = None,
    keys: Keys = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Write a commented scenario that runs as it is."""
    if more_feeds and not gtfs:
        raise urtlib.InputError(f"{more_feeds[0]}: put --arrivals before a table, or --gtfs before a feed.")
    feeds = [*(gtfs or []), *(more_feeds or [])]
    reading = _keys(keys)
    reading.setdefault("date", date)
    for key, table in ("history", history), ("gate_counts", gate_counts):
        if table:
            reading[key] = {"file": table, **reading[key]} if isinstance(reading.get(key), dict) else table
    path = urtplan.init(folder, arrivals=arrivals, gtfs=feeds, stations=station or [], metro=metro or [], **reading)
    read = urtplan.inspect(path)
    if json:
        print(dumps({"scenario": str(path), "notes": read.notes}))
        return
    words = f"{read.summary}\nWrote {path}. Replace its assumed values, then run: urt answer {path}"
    terminal.print_conclusion(words, read.notes, all_notes)


@app.command()
def answer(
    scenario: Scenario = None,
    extra_trains: Annotated[int | None, Option(metavar="N", help="The most trains to add. Default: no limit.")] = None,
    risk: Annotated[float, Option(metavar="P", help="The share of days on which an hour may overflow.")] = 0.2,
    least_gain: Annotated[float, Option(metavar="S", help="The seconds of mean wait that a retiming must save.")] = 5,
    seed: Seed = 0,
    output: Output = None,
    changes: Changes = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Advise the one timetable to run."""
    hub = _load(scenario, changes)
    with terminal.progress("Gaps tried for another train") as step:
        result = urtplan.answer(
            hub, extra_trains=extra_trains, risk=risk, least_gain_s=least_gain, seed=seed, output=output, progress=step
        )
    with terminal.progress("Trying fewer and more transfers"):
        by_transfers = result.by_transfers
    gates = result.risk_by_hour.query("held_outside > 0")
    more = {"When to hold people at the gates, and how many at once": gates}
    more["The advice if a fifth fewer or a fifth more people change to the metro"] = by_transfers
    _show(result, json, all_notes, more, output)


@app.command()
def inspect(
    source: Annotated[str, Argument(metavar="FILE_OR_SCENARIO", help="A table of arrivals, or a scenario.")],
    keys: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="A table's reading key, or any key of a scenario.")
    ] = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Show how the input was read, and what was skipped."""
    from urthub.scenario_file import names_a_scenario

    if names_a_scenario(source):
        result = urtplan.inspect(_load(source, keys))
    else:
        result = urtplan.inspect(source, **_keys(keys))
    _show(result, json, all_notes, result.observations)


@app.command()
def match(
    scenario: Scenario = None,
    window: Annotated[float | None, Option(metavar="MINUTES", help="Look for bursts of this length.")] = None,
    output: Tables = None,
    changes: Changes = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Compare demand with capacity, period by period."""
    hub = _load(scenario, changes, by_train=window is not None)
    result = urtlib.match(hub, window=window)
    if output:
        from urtplan.export.hourly_results import write_matching

        write_matching(hub, result, output)
    _show(result, json, all_notes, output=output)


@app.command("optimize", hidden=True)
@app.command()
def optimise(
    scenario: Scenario = None,
    period: Annotated[
        str | None, Option(metavar="HH:MM", help="A time in the period. Default: each above the target.")
    ] = None,
    method: Annotated[Method, Option(help="The exact search, or the paper's genetic algorithm.")] = Method.exact,
    seed: Seed = 0,
    runs: Annotated[int, Option(metavar="N", help="Runs of the genetic algorithm.")] = 30,
    max_trains: Annotated[int | None, Option(metavar="N", help="The most trains per service in a period.")] = None,
    output: Tables = None,
    changes: Changes = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Choose a headway and a dwell, by the paper's objective."""
    hub = _load(scenario, changes)
    with terminal.progress("Periods") as step:
        result = urtlib.optimise(
            hub, period=period, method=method.value, seed=seed, runs=runs, max_trains=max_trains, progress=step
        )
    if output:
        from urtplan.export.hourly_results import write_optimisation

        write_optimisation(hub, result, output)
    more = {"Trains against waiting, in the worst period": result.tradeoff}
    more["Today's plan, and each record of the best run, in the worst period (the paper's Table 10)"] = result.records
    if any(len(choice.best.services) > 1 for choice in result.periods):
        more["Today's plan against the best, over all the services (the paper's Table 11)"] = result.comparison
    _show(result, json, all_notes, more, output, result.tradeoff)


@app.command()
def plan(
    scenario: Scenario = None,
    start: Start = None,
    end: End = None,
    trains: Trains = None,
    step: Step = 10,
    output: Output = None,
    tradeoff: Annotated[bool, Option("--tradeoff", help="Also show waiting against the number of trains.")] = False,
    changes: Changes = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Fit a timetable to the schedule, train by train."""
    hub = _load(scenario, changes, by_train=True)
    result = urtplan.plan(hub, start=start, end=end, trains=_trains(trains), step=step, output=output)
    curve = result.tradeoff() if tradeoff else None
    more = {} if curve is None else {"Trains against waiting": curve}
    _show(result, json, all_notes, more, output, curve)


@app.command()
def stress(
    scenario: Scenario = None,
    start: Start = None,
    end: End = None,
    trains: Trains = None,
    step: Step = 10,
    days: Annotated[int, Option(metavar="N", help="Days to sample, if there is no history.")] = 1000,
    seed: Seed = 0,
    output: Output = None,
    changes: Changes = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Test timetables against late trains and uncertain loads."""
    hub = _load(scenario, changes, by_train=True)
    result = urtplan.stress(
        hub, start=start, end=end, trains=_trains(trains), step=step, days=days, seed=seed, output=output
    )
    more = {"Each timetable minus the one that it is set against, on the same days": result.differences}
    if any(service.warning for service in result.services):
        more["The platform, hour by hour"] = result.risk_by_hour.query("chance_overflow > 0")
        more["The platform with more trains, evenly spaced at the longest dwell"] = result.risk_by_trains
    _show(result, json, all_notes, more, output)


@app.command()
def retime(
    scenario: Scenario = None,
    start: Annotated[str | None, Option("--from", metavar="HH:MM", help="Move no train before this time.")] = None,
    end: Annotated[str | None, Option("--to", metavar="HH:MM", help="Move no train after this time.")] = None,
    max_shift: Annotated[int, Option(metavar="S", help="The most seconds that a trip moves, either way.")] = 120,
    step: Step = 10,
    seed: Seed = 0,
    output: Output = None,
    changes: Changes = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Shift today's trips a little, and add no train."""
    hub = _load(scenario, changes, by_train=True)
    result = urtplan.retime(hub, start=start, end=end, max_shift=max_shift, step=step, seed=seed, output=output)
    more = {f"Passenger-hours saved a day, on {result.judged_on}, with 95% intervals in brackets": result.gains}
    _show(result, json, all_notes, more, output)


@app.command()
def calibrate(
    scenario: Scenario = None,
    output: Fitted = None,
    to_platform: Annotated[float, Option(metavar="S", help="Seconds from the gates to the platform, for -o.")] = 0,
    changes: Changes = None,
    all_notes: AllNotes = False,
    json: Json = False,
) -> None:
    """Fit the walk and the loads to counts at the metro's gates."""
    hub = _load(scenario, changes, by_train=True)
    _show(urtplan.calibrate(hub, output=output, to_platform_s=to_platform), json, all_notes)


@app.command()
def book(
    scenario: Scenario = None,
    output: Site = Path("_build/html"),
    pdf: Annotated[bool, Option("--pdf", help="Also write the whole book as one PDF. Needs Chromium.")] = False,
    changes: Changes = None,
    json: Json = False,
) -> None:
    """Execute the notebooks and build the book."""
    with terminal.progress("Building the book", log=True) as step:
        page = urtplan.build_book(scenario, output=output, progress=step, changes=_by_key(changes), pdf=pdf)
    written = {"index": str(page), "pdf": str(page.with_name("book.pdf"))} if pdf else {"index": str(page)}
    terminal.print_conclusion(dumps(written) if json else f"The book is ready: open {' or '.join(written.values())}")


@app.command()
def verify(json: Json = False) -> None:
    """Recompute the paper's numbers; exit 1 if one has moved."""
    result = urtlib.verify()
    _show(result, json)
    raise typer.Exit(1 if result.moved else 0)


def _show(
    result: "Result",
    as_json: bool,
    all_notes: bool = False,
    more: "Mapping[str, pd.DataFrame] | None" = None,
    output: Path | None = None,
    tradeoff: "pd.DataFrame | None" = None,
) -> None:
    """Print a result's table, `more` tables under their titles, its notes and its conclusion; or else its JSON."""
    from urtlib.results import jsonable

    if as_json:
        also = {} if tradeoff is None else {"tradeoff": jsonable(tradeoff)}
        print(dumps(also | result.to_dict()))
        return
    terminal.print_table(result.table, result.caption)
    for title, table in (more or {}).items():
        terminal.print_table(table, title)
    terminal.print_conclusion(result.summary, result.notes, all_notes)
    if output:
        terminal.print_conclusion(f"Wrote the files to {output}.")


def _trains(text: str | None) -> int | Literal["enough"] | None:
    if text and text.removeprefix("-").isdecimal():
        return int(text)
    return cast(Literal["enough"] | None, text)  # the library refuses any other word


def _load(scenario: str | None, changes: list[str] | None, by_train: bool = False) -> "Hub":
    """The scenario with the changes of `--set`."""
    from urthub.arguments import default_scenario

    return urtlib.load(scenario or default_scenario(by_train), changes=_by_key(changes))


def _by_key(pairs: list[str] | None) -> dict[str, str | list[str]]:
    """The values of `--set`, as text. Repeating a key under `where` or `exclude` makes a list of its values."""
    values: dict[str, str | list[str]] = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not equals:
            raise urtlib.InputError(f"--set {pair}: write it as KEY=VALUE, like timezone=Europe/Helsinki.")
        key = key.strip()
        if key in values and {"where", "exclude"} & set(key.split(".")):
            earlier = values[key]
            values[key] = [earlier, value] if isinstance(earlier, str) else [*earlier, value]
        else:
            values[key] = value
    return values


def _keys(pairs: list[str] | None) -> dict:
    """`--set` as the scenario file would hold it: columns.time=Actual becomes {"columns": {"time": "Actual"}}."""
    keys: dict = {}
    for key, value in _by_key(pairs).items():
        table = keys
        if key.startswith(("history.", "gate_counts.", "counts.")):
            record, key = key.split(".", 1)
            table = _inner(table, record)
        if "." in key:
            section, key = key.split(".", 1)
            table = _inner(table, section)
        if key == "passengers_per_train" and isinstance(value, str) and value.isdecimal():
            table[key] = float(value)
        else:
            table[key] = [] if value == "[]" else value
    return keys


def _inner(keys: dict, name: str) -> dict:
    """The table of keys under a name. A path that stands there already becomes that table's `file`."""
    if not isinstance(keys.setdefault(name, {}), dict):
        keys[name] = {"file": keys[name]}
    inner: dict = keys[name]
    return inner


def main() -> None:
    """Run the command. Bad input exits 2, with a message and no traceback."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as for Ctrl-C
    os.environ["PYTHONSAFEPATH"] = "1"  # worker processes must not import from the working folder
    terminal.prepare()
    try:
        app()
    except ValueError as error:
        if not isinstance(error, urtlib.InputError):  # named only here, since loading it would slow down --help
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
