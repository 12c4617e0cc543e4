"""Installs Latido into `.venv`, and then runs it or its tests. Needs nothing but Python.

python run.py demo            any command of `latido`
python run.py test [ARGS]     the tests; further arguments go to pytest
python run.py speed [ARGS]    the benchmarks
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYTEST_ARGUMENTS = {
    "test": ["-n", "auto", "--doctest-modules", "--pyargs", "latido", "tests"],
    "speed": ["benchmarks", "--benchmark-quiet"],
}


def main(arguments: list[str]) -> int:
    """Returns the exit status."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Latido needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    for_pytest = PYTEST_ARGUMENTS.get(arguments[0])
    print("Installing Latido into .venv; the first time takes a few minutes.", file=sys.stderr)
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", ".[dev]" if for_pytest else "."]
    # Keeping the build folder makes the next install quick.
    keep_build = {"SKBUILD_BUILD_DIR": str(ENVIRONMENT / "build")}
    if status := subprocess.call(install, cwd=ROOT, env=os.environ | keep_build):
        return status
    if for_pytest:
        return subprocess.call([PYTHON, "-m", "pytest", *for_pytest, *arguments[1:]], cwd=ROOT)
    return subprocess.call([PYTHON, "-m", "latido", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
