"""The sides of a job. Each is a function that does the work once, and says what that cost."""

import ctypes
import os
import re
import subprocess
import sys
import time
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import latido

LATIDO = (sys.executable, "-m", "latido")
PEER = "peer"

# A fresh interpreter starts the command: a child inherits the peak memory of its parent.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    peak_mib: float | None = None


def peak_mib(status):
    """From the text of a process's status file on Linux."""
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024


def added_mib(work):
    """What some work adds to the memory of this process at its peak, if Linux can tell."""
    status = Path("/proc/self/status")
    if not status.exists():
        return None
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)  # or freed memory would hide what it takes
    status.with_name("clear_refs").write_text("5")  # the peak starts again
    before = peak_mib(status.read_text())
    work()
    return peak_mib(status.read_text()) - before


def call(function, *arguments, backend=""):
    """In this process, on one thread. Its memory is measured once, and not while it is timed."""
    work = partial(function, *arguments)
    memory = cache(partial(added_mib, work))

    def run():
        with mock.patch.dict(os.environ, LATIDO_THREADS="1", LATIDO_BACKEND=backend):
            began = time.perf_counter()
            work()
            return Cost(time.perf_counter() - began, memory())

    return run


def process(*command, backend=""):
    """A whole process, on all cores."""

    def run():
        printed = subprocess.check_output(
            [sys.executable, "-S", "-c", _MEASURE, *map(str, command)],
            env=os.environ | {"LATIDO_BACKEND": backend, "LATIDO_THREADS": ""},
        )
        seconds, peak = map(float, printed.split())
        return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))

    return run


def on_each_backend(kind, *arguments):
    """`kind` is `call` or `process`."""
    return {name: kind(*arguments, backend=name) for name in latido.available_backends()}
