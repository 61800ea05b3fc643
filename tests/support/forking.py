"""Runs each `shop` command in a process of its own, forked from one that has loaded the code.

Loading takes several times as long as most commands do.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from tests.support.waiting import PATIENCE_SECONDS

_one_at_a_time = Lock()


def run_forked(arguments, env):
    with _one_at_a_time, TemporaryDirectory() as folder:
        parent = _parent()
        print(json.dumps([arguments, env, folder]), file=parent.stdin, flush=True)
        status = int(parent.stdout.readline())
        printed = (Path(folder, stream).read_text() for stream in "12")
        return subprocess.CompletedProcess(arguments, status, *printed)


@cache
def _parent():
    parent = subprocess.Popen(
        [sys.executable, "-m", __name__],
        cwd=Path(__file__).parents[2],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    atexit.register(parent.communicate)
    return parent


def _fork_for_each_command():
    gc.disable()
    commands = import_module("shop.cli.main")
    import_module("shop.migrating")
    import_module("sqlalchemy.orm").configure_mappers()
    gc.freeze()
    gc.enable()
    for line in sys.stdin:
        if not (child := os.fork()):
            _take_the_place_of_a_new_process(*json.loads(line))
            commands.main()
            return
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


def _take_the_place_of_a_new_process(arguments, env, folder):
    signal.alarm(PATIENCE_SECONDS)
    sys.argv[1:] = arguments
    os.environ.clear()
    os.environ.update(env)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (1, 2):
        os.dup2(os.open(Path(folder, str(stream)), os.O_WRONLY | os.O_CREAT), stream)


if __name__ == "__main__":
    _fork_for_each_command()
