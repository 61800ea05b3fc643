"""Records that the worker has to take up with a gateway. The tables are the queue."""

from datetime import datetime, timedelta
from functools import partial

from sqlalchemy.orm import Mapped, mapped_column

from shop.core import clock
from shop.core.scope import ShopRecord, scoped_shop_id
from shop.core.transactions import after_commit
from shop.outbox.queue import wake_worker

_JOB = "shop.jobs.sweep.call_gateways"
# Longer than any run of calls, so that the wait is also the lease of the worker that has the row.
_FIRST_WAIT = timedelta(minutes=2)
_LONGEST_WAIT = timedelta(hours=1)


class Chore(ShopRecord):
    __abstract__ = True

    provider: Mapped[str]
    # When the worker looks at it next. None when there is nothing more to do.
    check_at: Mapped[datetime | None] = mapped_column(index=True)
    tries: Mapped[int] = mapped_column(default=0)

    def check_now(self) -> None:
        self.check_at, self.tries = clock.now(), 0
        after_commit(partial(wake_worker, str(scoped_shop_id()), job=_JOB))

    def check_later(self) -> None:
        self.check_at = clock.now() + min(_FIRST_WAIT * 2 ** min(self.tries, 10), _LONGEST_WAIT)
        self.tries += 1
