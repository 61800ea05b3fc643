"""Whether the worker is keeping up."""

from datetime import datetime, timedelta

from sqlalchemy import select

from shop.core import clock
from shop.core.db import db, upsert
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.outbox.models import Heartbeat

_SWEEP = "sweep"
_MISSED_SWEEPS = 5

LAST_SWEEP = select(Heartbeat.at).where(Heartbeat.name == _SWEEP)


@transaction(books=False)
def record_sweep() -> None:
    beat = upsert(Heartbeat).values(name=_SWEEP, at=clock.now())
    db.session.execute(
        beat.on_conflict_do_update(index_elements=["name"], set_={"at": beat.excluded.at})
    )


def last_sweep() -> datetime | None:
    return db.session.scalar(LAST_SWEEP)


def is_stale(swept_at: datetime | None) -> bool:
    allowed = timedelta(seconds=max(settings().sweep_seconds * _MISSED_SWEEPS, 60))
    return swept_at is None or clock.now() - swept_at > allowed
