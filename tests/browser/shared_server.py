"""One `shop serve --demo` for many tests, which goes back to its first state for each."""

from rq import Worker

from shop.core.db import db
from shop.outbox.health import last_sweep
from shop.outbox.queue import job_queue
from tests.support.server import DemoServer
from tests.support.snapshots import Snapshot
from tests.support.waiting import wait_for


class SharedServer(DemoServer):
    """It sweeps once, when it starts. A test that waits for a periodic job asks for it."""

    def __init__(self, folder, **settings):
        settings |= {"SHOP_SWEEP_SECONDS": "86400", "SHOP_PRIVATE_ADDRESSES": "on"}
        super().__init__(folder, "--workers", "1", quiet=True, **settings)
        self._snapshot = None

    def reset(self):
        wait_for(self._is_idle)
        with self.app.app_context():
            self._snapshot = self._snapshot or Snapshot()
            self._snapshot.put_back()
            db.engine.dispose()

    def run_now(self, job):
        with self.app.app_context():
            job_queue().enqueue(job, result_ttl=0)

    def _is_idle(self):
        with self.app.app_context():
            queue = job_queue()
            states = [worker.get_state() for worker in Worker.all(queue=queue)]
            return last_sweep() and not queue.count and "busy" not in states
