"""Every table, and bringing a database up to date with them."""

from collections.abc import Iterator
from contextlib import contextmanager

import flask_migrate
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, exc

import shop.accounts.api_keys
import shop.accounts.models
import shop.audit.log
import shop.carts.models
import shop.catalog.models
import shop.core.idempotency
import shop.core.rate_limits
import shop.coupons.models
import shop.imports.products.models
import shop.orders.invoices
import shop.orders.models
import shop.outbox.models
import shop.outbox.webhooks
import shop.payments.gateways.attempts
import shop.payments.gateways.bkash_token
import shop.payments.gateways.events
import shop.payments.gateways.mandates
import shop.payments.gateways.payouts
import shop.payments.models
import shop.plans.models
import shop.reconciliation.models
import shop.reports.indexes
import shop.shops.models
import shop.shops.pages
import shop.subscriptions.models
import shop.trades.models
import shop.vouchers.models  # noqa: F401  (importing a model registers its table)
from shop.core import clock
from shop.core.db import db, is_sqlite
from shop.core.errors import SetupError
from shop.core.paths import MIGRATIONS
from shop.core.settings import settings
from shop.core.sqlite_hints import write_hints
from shop.operations.copying import snapshot_to


def migrate() -> None:
    scripts = ScriptDirectory(str(MIGRATIONS))
    with _connection() as connection:
        current = MigrationContext.configure(connection).get_current_revision()
    if current == scripts.get_current_head():
        return
    if current and current not in {script.revision for script in scripts.walk_revisions()}:
        raise SetupError("This database was written by a newer Tillside. Upgrade Tillside first.")
    if current and is_sqlite():
        folder = settings().data_dir / "backups"
        folder.mkdir(exist_ok=True)
        snapshot_to(folder / f"before-upgrade-{current}-{clock.now():%Y%m%d-%H%M%S-%f}.sqlite3")
    flask_migrate.upgrade(str(MIGRATIONS))
    if is_sqlite():
        with _connection() as connection:
            write_hints(connection)
        db.engine.dispose()


@contextmanager
def _connection() -> Iterator[Connection]:
    try:
        with db.engine.connect() as connection:
            yield connection
    except exc.DBAPIError as error:
        reason = str(error.orig).splitlines()[0]
        raise SetupError(f"DATABASE_URL: cannot open the database: {reason}") from None
