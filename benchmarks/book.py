"""Time and memory of the book's build, over all its processes, and the time to `urt --help`."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

from benchmarks.cases import timed

URT = [sys.executable, "-m", "urtlib"]

if __name__ == "__main__":
    ours_s, _ = timed(subprocess.run, [*URT, "--help"], capture_output=True, repeats=7)
    peer_s, _ = timed(subprocess.run, [sys.executable, "-c", "import pandas"], repeats=7)
    print(f"urt --help: {ours_s:.2f} s, {ours_s / peer_s:.1f}x importing pandas")
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        build = psutil.Popen([*URT, "book", "-o", folder], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while build.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [build, *build.children(recursive=True)]))
            time.sleep(0.2)
    if build.returncode:
        sys.exit("The build failed.")
    print(f"urt book: {time.perf_counter() - start:.0f} s, {peak / 1e6:.0f} MB")
