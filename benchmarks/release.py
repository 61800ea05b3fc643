"""The first release, unpacked from git, so that it can be measured in the same run."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory

RELEASE = "a375405"
_HERE = Path(__file__).parent


@contextmanager
def unpacked_release(*benchmarks):
    """With today's copy of the benchmarks that are named, and its own of the others."""
    with TemporaryDirectory() as folder:
        git = ["git", "-C", _HERE.parent, "archive", RELEASE]
        archive = subprocess.run(git, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for name in ("release", *benchmarks):
            copy(_HERE / f"{name}.py", Path(folder, "benchmarks"))
        yield Path(folder)


def run_in(folder, code):
    """What Python prints for `code`, with that folder's `shop`, `tests` and `benchmarks`."""
    environment = os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.PIPE)
    return done.stdout.decode()
