"""The RQ queue. It only wakes the worker: the outbox table is the record of what is owed."""

import logging
from functools import cache
from time import monotonic

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry
from rq import Queue
from rq.serializers import JSONSerializer

from shop.core.settings import settings

QUEUE_NAME = "tillside"
JOB_TIMEOUT_SECONDS = 3600
_DELIVERY_JOB = "shop.jobs.delivery.deliver"
_PATIENCE_SECONDS = 0.5
_REST_SECONDS = 5

log = logging.getLogger(__name__)
_resting_until: dict[str, float] = {}


@cache
def _queue(url: str) -> Queue:
    connection = Redis.from_url(
        url,
        socket_timeout=_PATIENCE_SECONDS,
        socket_connect_timeout=_PATIENCE_SECONDS,
        retry=Retry(NoBackoff(), 1),
    )
    return Queue(QUEUE_NAME, connection=connection, serializer=JSONSerializer)


def job_queue() -> Queue:
    return _queue(settings().redis_url)


def wake_worker(subject: str, *, job: str = _DELIVERY_JOB) -> None:
    """Best effort. Whatever Redis refuses or loses, the sweep delivers."""
    url = settings().redis_url
    if monotonic() < _resting_until.get(url, 0):
        return
    try:
        job_queue().enqueue(
            job, subject, result_ttl=0, failure_ttl=0, job_timeout=JOB_TIMEOUT_SECONDS
        )
    except RedisError as error:
        # A hung Redis must not add its timeout to every sale.
        _resting_until[url] = monotonic() + _REST_SECONDS
        log.warning("The queue is unreachable (%s); the sweep will deliver instead.", error)


def queue_is_up() -> bool:
    try:
        return bool(job_queue().connection.ping())
    except RedisError:
        return False
