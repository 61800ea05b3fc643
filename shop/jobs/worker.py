"""An RQ worker, with threads beside it for RQ's scheduler, the outbox and backups."""

import logging
import signal
from collections.abc import Callable
from threading import Event, Thread
from time import monotonic, sleep
from typing import Any

from flask import Flask
from redis import Redis, RedisError
from rq import Queue, SimpleWorker
from rq.cron import CronScheduler
from rq.executions import Execution
from rq.job import Job
from rq.serializers import JSONSerializer

from shop.core.settings import Settings
from shop.jobs.alerts import alert_staff
from shop.jobs.delivery import deliver_due
from shop.jobs.imports import work_on_imports
from shop.jobs.sweep import sweep
from shop.operations.backups.nightly import back_up_when_due
from shop.outbox.queue import JOB_TIMEOUT_SECONDS, QUEUE_NAME

_OUTBOX_SECONDS = 10
_RECONNECT_SECONDS = 1
# How long the worker waits on an empty queue. Its socket must wait longer.
_IDLE_SECONDS = 30

log = logging.getLogger(__name__)


class _Worker(SimpleWorker):
    """Runs jobs in its own process, each in a fresh application context."""

    app: Flask
    stopping = False
    dequeue_timeout = _IDLE_SECONDS
    max_connection_wait_time = _RECONNECT_SECONDS

    def perform_job(self, job: Job, queue: Queue, execution: Execution) -> bool:
        with self.app.app_context():
            return super().perform_job(job, queue, execution)

    def request_stop(self, signum: int, frame: Any) -> None:
        self.stopping = True
        super().request_stop(signum, frame)  # type: ignore[no-untyped-call]

    def request_force_stop(self, signum: int, frame: Any) -> None:
        """Ctrl-C reaches the worker both directly and through `shop serve`. Once is enough."""


def run_worker(app: Flask) -> None:
    settings: Settings = app.config["SETTINGS"]
    connection = Redis.from_url(
        settings.redis_url, socket_connect_timeout=5, socket_timeout=_IDLE_SECONDS + 10
    )
    queue = Queue(QUEUE_NAME, connection=connection, serializer=JSONSerializer)
    Thread(target=_schedule, args=(queue, settings.sweep_seconds), daemon=True).start()
    stopping, seconds = Event(), min(settings.sweep_seconds, _OUTBOX_SECONDS)
    # Beside the queue, so that these wait neither for a long job nor for Redis.
    postman = Thread(target=_repeat, args=(app, seconds, stopping, alert_staff, deliver_due))
    postman.start()
    Thread(target=_repeat, args=(app, seconds, stopping, back_up_when_due), daemon=True).start()
    try:
        while not _work_until_stopped(app, queue):
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            sleep(_RECONNECT_SECONDS)
    finally:
        stopping.set()
        postman.join()


def _work_until_stopped(app: Flask, queue: Queue) -> bool:
    """False when Redis went away, or lost its data, under the worker."""
    worker = None
    try:
        worker = _Worker([queue], connection=queue.connection, serializer=JSONSerializer)
        worker.app = app
        worker.work(logging_level="WARNING")
    except RedisError as error:
        log.warning("The queue is unreachable (%s); trying again.", error)
    return worker is not None and worker.stopping


def _repeat(app: Flask, seconds: int, stopping: Event, *tasks: Callable[[], None]) -> None:
    began = monotonic()
    while not stopping.wait(max(0, began + seconds - monotonic())):
        began = monotonic()
        for task in tasks:
            try:
                with app.app_context():
                    task()
            except Exception as error:
                log.warning("%s failed (%s); trying again.", task.__name__, type(error).__name__)


def _schedule(queue: Queue, sweep_seconds: int) -> None:
    scheduler = CronScheduler(queue.connection, logging_level=logging.WARNING)
    for task, seconds in (
        (sweep, sweep_seconds),
        (work_on_imports, min(sweep_seconds, _OUTBOX_SECONDS)),
    ):
        scheduler.register(task, QUEUE_NAME, interval=seconds)
    while True:
        # The scheduler's own `enqueue_jobs` pickles, and this queue speaks JSON.
        for entry in scheduler.get_jobs():
            if entry.func and entry.should_run():
                try:
                    job = queue.enqueue(
                        entry.func,
                        job_timeout=JOB_TIMEOUT_SECONDS,
                        result_ttl=0,
                        failure_ttl=1,
                        # Behind a long job, stale runs lapse instead of piling up.
                        ttl=max(2 * sweep_seconds, 60),
                    )
                except RedisError:
                    continue
                entry.set_enqueue_time(job.created_at)
        sleep(max(0.25, min(scheduler.calculate_sleep_interval(), _RECONNECT_SECONDS)))
