"""Keeps child processes running until told to stop."""

import logging
import multiprocessing
import signal
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from time import monotonic, sleep
from types import TracebackType
from typing import TypeVar

from shop.core.errors import SetupError

Result = TypeVar("Result")

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_RESTART_SECONDS = 1
_PATIENCE_SECONDS = 3.5

log = logging.getLogger(__name__)


@dataclass
class _Child:
    name: str
    run: Callable[[], None]
    needed: Callable[[], bool]
    stops_last: bool
    process: BaseProcess | None = None
    checked_at: float = float("-inf")

    def keep_running(self) -> None:
        if self.process and self.process.is_alive():
            return
        if monotonic() - self.checked_at < _RESTART_SECONDS:
            return
        self.checked_at = monotonic()
        if self.process:
            log.warning("The %s ended (%s); starting it again.", self.name, self.process.exitcode)
            self.process = None
        if self.needed():
            # Forked, so that children share the loaded code and start at once.
            self.process = multiprocessing.get_context("fork").Process(target=self._main)
            self.process.start()

    def _main(self) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        self.run()


class Supervisor:
    def __init__(self) -> None:
        self._children: list[_Child] = []
        self.stopping = False

    def __enter__(self) -> "Supervisor":
        for number in _STOP_SIGNALS:
            signal.signal(number, self._ask_to_stop)
        return self

    def __exit__(self, _kind: object, _error: object, _trace: TracebackType | None) -> None:
        self._stop([c for c in self._children if not c.stops_last], _PATIENCE_SECONDS)
        self._stop([c for c in self._children if c.stops_last], 0.5)

    def start(
        self,
        name: str,
        run: Callable[[], None],
        *,
        needed: Callable[[], bool] = lambda: True,
        stops_last: bool = False,
    ) -> None:
        self._children.append(_Child(name, run, needed, stops_last))
        self._children[-1].keep_running()

    def watch(self) -> None:
        while not self.stopping:
            for child in self._children:
                child.keep_running()
            sleep(0.2)

    def _ask_to_stop(self, _number: int, _frame: object) -> None:
        self.stopping = True

    @staticmethod
    def _stop(children: list[_Child], patience: float) -> None:
        processes = [child.process for child in children if child.process]
        deadline = monotonic() + patience
        for process in processes:
            process.terminate()
        for process in processes:
            process.join(max(0, deadline - monotonic()))
            process.kill()
            process.join()


def run_apart(work: Callable[[], Result]) -> Result:
    """In a process of its own, so that its memory and its connections reach no other child."""
    forked = multiprocessing.get_context("fork")
    reader, writer = forked.Pipe(duplex=False)

    def report() -> None:
        try:
            writer.send(work())
        except SetupError as error:
            writer.send(error)

    process = forked.Process(target=report)
    process.start()
    writer.close()
    try:
        outcome: Result | SetupError = reader.recv()
    except EOFError:
        outcome = SetupError("Tillside could not start.")
    process.join()
    if isinstance(outcome, SetupError):
        raise outcome
    return outcome
