"""Time and memory of the book's build, over all its processes, and the time to `urt --help`."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from pypdf import PdfReader

from benchmarks.cases import timed, tutorial

URT = [sys.executable, "-m", "urtlib"]


def build(*arguments: str) -> str:
    """The time and the memory of one build, and the pages that it makes."""
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        command = [*URT, "book", *arguments, "-o", folder]
        run = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [run, *run.children(recursive=True)]))
            time.sleep(0.2)
        seconds = time.perf_counter() - start
        if run.returncode:
            sys.exit("The build failed.")
        pages = [path for path in Path(folder).glob("*.html") if path.stem != "search"]
        printed = [f", {len(PdfReader(pdf).pages)} in the PDF" for pdf in Path(folder).glob("book.pdf")]
    return f"{seconds:.0f} s, {peak / 1e6:.0f} MB, {len(pages)} pages{''.join(printed)}"


if __name__ == "__main__":
    ours_s, _ = timed(subprocess.run, [*URT, "--help"], capture_output=True, repeats=7)
    peer_s, _ = timed(subprocess.run, [sys.executable, "-c", "import pandas"], repeats=7)
    print(f"urt --help: {ours_s:.2f} s, {ours_s / peer_s:.1f}x importing pandas")
    with tempfile.TemporaryDirectory() as hub:
        for name, scenario in ("The paper's book", []), ("The tutorial's book", [str(tutorial(Path(hub)))]):
            print(f"{name}: {build(*scenario)}. With --pdf: {build(*scenario, '--pdf')}")
