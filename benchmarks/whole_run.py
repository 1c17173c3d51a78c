"""`fillplan run` from start to exit, under Prefect with no server set up. Needs Linux.

python -m benchmarks.whole_run [NAME] [first] [later] [direct]

A first run is as after installing: it compiles the solver and makes Prefect's database.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.cases import write_case

RUNS = ("first", "later", "direct")


def resident_megabytes(pid: int) -> float:
    """Of a process and its children. Libraries that they share count in each."""
    pages = 0
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            if str(pid) in (path.parent.name, fields[1]):
                pages += int(fields[21])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def measure(source: str, scratch: Path, name: str) -> str:
    env = {key: value for key, value in os.environ.items() if not key.startswith("PREFECT_")}
    env |= {"PREFECT_HOME": str(scratch / "prefect"), "NUMBA_CACHE_DIR": str(scratch / "numba")}
    command = [sys.executable, "-m", "fillplan", "run", source, "--out", str(scratch / name)]
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen(
        command + ["--direct"] * (name == "direct"), env=env, stdout=subprocess.PIPE, text=True
    ) as process:
        while process.poll() is None:
            peak = max(peak, resident_megabytes(process.pid))
            time.sleep(0.2)
        seconds = time.perf_counter() - start
        gap = re.search(r"Gap +(\S+)", process.communicate()[0])
    if not gap:
        sys.exit("The run published no plan.")
    return f"| {name} | {seconds:.0f} | {peak:,.0f} | {gap[1]} |"


def main(case: str = "example", *names: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        source = case if Path(case).is_dir() else f"{scratch}/input"
        if source != case:
            write_case(case, Path(source))
        rows = [measure(source, Path(scratch), name) for name in names or RUNS]
    print("| run | seconds | MB | gap |\n|---|---|---|---|", *rows, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
