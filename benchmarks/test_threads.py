"""Two threads on a job twice, beside two processes that each do it once on one thread."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from benchmarks.measuring import Cost

RUNNER = """
import sys, latido
recording = latido.read(sys.argv[1])
lead = recording.read(0)
for line in sys.stdin:
    for _ in range(int(line)):
        eval(sys.argv[2])
    print(flush=True)
"""
JOBS = {
    "`detect_beats` on a lead": "latido.detect_beats(lead, 360)",
    "`detect_beats` on the file": "latido.detect_beats(recording)",
    "that and `label_beats`": "latido.label_beats(recording, latido.detect_beats(recording))",
}


@pytest.mark.parametrize("job", JOBS)
def test_two_threads(race, day, job):
    def side(threads, processes):
        command = [sys.executable, "-c", RUNNER, day, JOBS[job]]
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        environment = os.environ | {"LATIDO_THREADS": str(threads)}
        runners = [
            stack.enter_context(subprocess.Popen(command, env=environment, **options))
            for _ in range(processes)
        ]

        def run():
            began = time.perf_counter()
            for runner in runners:
                print(threads, file=runner.stdin, flush=True)
            assert all(runner.stdout.readline() for runner in runners)
            return Cost(time.perf_counter() - began)

        return run

    with ExitStack() as stack:
        sides = {"two processes": side(1, 2), "two threads": side(2, 1)}
        race(f"{job}, twice", sides, rounds=41, repeats=1, median=True)
