"""What the benchmarks share: two real timetables with assumed metro values, and ways to measure."""

import multiprocessing
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import urtlib
import urtplan
from benchmarks.samples import HOW_TO_GET_THEM, find_samples
from tests.hubs import make_hub, random_trains
from urthub.model import Hub, clock
from urthub.scenario_file import DATA

Request = dict[str, Any]


def samples() -> Path:
    """The folder of all the public sample files. Without it, the rest of a benchmark is skipped."""
    if not Path(os.environ.get("URT_SAMPLES", ""), "gtfs").is_dir():
        print("Skipped: set URT_SAMPLES to the folder of sample files (see book/benchmarks.md).")
        sys.exit()
    return Path(os.environ["URT_SAMPLES"])


def downloaded_samples() -> Path:
    """The same for a benchmark that needs only the files of `make samples`."""
    folder = find_samples()
    if folder is None:
        print(f"Skipped, since {HOW_TO_GET_THEM}.")
        sys.exit()
    return folder


def _hub(table: Path, keys: Request, share: float, others: float, places: int, longest_s: int) -> Hub:
    rows = urtplan.inspect(table, **keys).arrivals[["time_s", "passengers"]].itertuples(index=False)
    service = {"train_capacity": places, "doors": 60, "other_passengers_per_s": others, "headway_s": 360}
    arrivals = {"transfer_share": share, "walk_s": 600, "walk_spread_s": 300}
    return make_hub(rows, arrivals, [service | {"headway_range_s": [120, longest_s]}])


def hongqiao_2016() -> tuple[Hub, Request]:
    table = DATA / "hongqiao-2016" / "arrivals.csv"
    return _hub(table, {"passengers_per_train": 533}, 0.49, 0.15, 1140, 420), {
        "start": "07:00",
        "end": "23:00",
        "trains": 160,
    }


def south_station(folder: Path) -> tuple[Hub, Request]:
    table = folder / "tables/south_station_inbound.csv"
    return _hub(table, {"timezone": "America/New_York"}, 0.4, 0.05, 400, 600), {
        "start": "07:00",
        "end": "09:00",
        "trains": 20,
    }


def helsinki(samples: Path, folder: Path) -> Path:
    """The scenario that `init` writes for the central station, with its assumed values."""
    return urtplan.init(folder, gtfs=[samples / "gtfs/hsl.zip"], stations=["Helsinki"], date="2022-02-22")


def millbrae(samples: Path, folder: Path) -> Path:
    """The same for Caltrain and BART at Millbrae."""
    feeds = [samples / "gtfs/caltrain.zip", samples / "gtfs/bart.zip"]
    return urtplan.init(folder, gtfs=feeds, stations=["Millbrae"], date="2018-09-12")


def luz(samples: Path, folder: Path) -> Path:
    """The same for Luz in São Paulo."""
    return urtplan.init(folder, gtfs=[samples / "gtfs/spo_gtfs.zip"], stations=["Luz"], date="2019-05-15")


def tutorial(folder: Path) -> Path:
    """The same for the made-up table of the manual's tutorial."""
    page = (Path(__file__).parents[1] / "book/own-hub.md").read_text("utf-8")
    folder.mkdir(exist_ok=True)
    (folder / "trains.csv").write_text(page[page.index("Train,Arrival") :].partition("```")[0], "utf-8")
    return urtplan.init(folder / "hub", arrivals=folder / "trains.csv")


def new_york(samples: Path, folder: Path) -> Path:
    """The same for the subway around Times Square. The feed has no mainline trains, so those are synthetic."""
    folder.mkdir(exist_ok=True)
    rows = [f"{clock(time_s)},{people}" for time_s, people in sorted(random_trains(0, 400, 21_600, 82_800, 1500))]
    (folder / "trains.csv").write_text("\n".join(["time,passengers", *rows]))
    feeds, station = [samples / "gtfs/nyc_subway.zip"], "Times Sq - 42 St"
    path = urtplan.init(folder, arrivals=folder / "trains.csv", gtfs=feeds, stations=[station], date="2018-09-12")
    path.write_text(path.read_text("utf-8").replace("[arrivals]\n", "[arrivals]\nsynthetic = true\n"), "utf-8")
    return path


def timed(function: Callable[..., Any], *arguments: object, repeats: int = 1, **options: object) -> tuple[float, Any]:
    """The median seconds that a call takes, and its result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function(*arguments, **options)
        seconds.append(time.perf_counter() - start)
    return sorted(seconds)[repeats // 2], result


def _child(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[float, float, Any]:
    urtlib.load  # noqa: B018  (imports the library before the clock starts)
    seconds, result = timed(function, *arguments)
    for worker in multiprocessing.active_children():
        worker.terminate()  # joblib's idle workers would keep this process alive for minutes
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return seconds, int(peak.split()[1]) / 1000, result


def alone(function: Callable[..., Any], *arguments: object) -> tuple[float, float, Any]:
    """Seconds, peak MB of the whole process (Linux) and the result, from a call in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_child, function, arguments).result()
