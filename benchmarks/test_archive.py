import itertools
import shutil
import subprocess
import sys
import time

import pytest

from benchmarks.measuring import LATIDO, Cost, peak_mib
from latido.simulate import simulate

# The parent's own peak, without its workers'.
PARENT = "import latido, sys; latido.batch(*sys.argv[1:]); print(open('/proc/self/status').read())"


def copies(header, folder, count):
    folder.mkdir()
    (folder / header.with_suffix(".dat").name).symlink_to(header.with_suffix(".dat"))
    for number in range(count):
        shutil.copy(header, folder / f"{number}.hea")
    return folder


def test_throughput(race, day, tmp_path):
    halves, numbers = [copies(day, tmp_path / name, 3) for name in "ab"], itertools.count()

    def side_by_side(*commands):
        began, runs = time.perf_counter(), []
        for arguments in commands:
            command = [*LATIDO, "batch", *arguments, "--out", tmp_path / str(next(numbers))]
            runs.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        assert not any(run.wait() for run in runs)
        return Cost(time.perf_counter() - began)

    sides = {
        "two runs of one job": lambda: side_by_side(*((half, "--jobs", "1") for half in halves)),
        "one run of two jobs": lambda: side_by_side((*halves, "--jobs", "2")),
    }
    race("`latido batch`, six days", sides, rounds=2)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_many_strips(race, tmp_path):
    strip = simulate(10).write(tmp_path / "strip")

    def side(count):
        folder = copies(strip, tmp_path / str(count), count)

        def run():
            command = [sys.executable, "-c", PARENT, folder, tmp_path / f"out{count}"]
            began, status = time.perf_counter(), subprocess.check_output(command, text=True)
            return Cost(time.perf_counter() - began, peak_mib(status))

        return run

    sides = {f"{count:,} strips of 10 s": side(count) for count in (500, 5_000)}
    race("`latido batch`, with the parent's memory", sides, rounds=1, repeats=1)
