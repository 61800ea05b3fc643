"""The periodic job."""

import logging

from flask_babel import force_locale

from shop.attention.undelivered import report_undelivered
from shop.core.db import db
from shop.operations.book_checks.nightly import check_books_nightly
from shop.operations.pruning import prune
from shop.outbox.health import record_sweep
from shop.reconciliation.quiet_phones import watch_phones
from shop.reconciliation.unclear_messages import forget_closed_messages
from shop.sales.paying.claims import report_old_claims
from shop.sales.renewing.mandate_upkeep import stop_outlived_mandates
from shop.sales.upkeep.due_work import expire_due, make_renewals, send_reminders
from shop.sales.upkeep.gateway_work import do_gateway_work
from shop.sales.upkeep.meal_work import book_standing_orders, clear_closed_days
from shop.shops.current import find_shops, inside
from shop.shops.models import Shop

log = logging.getLogger(__name__)

# Gateways come before expiry, so that an order paid in time does not expire first.
_TASKS = (
    stop_outlived_mandates,
    do_gateway_work,
    expire_due,
    clear_closed_days,
    book_standing_orders,
    send_reminders,
    make_renewals,
    report_old_claims,
    report_undelivered,
    prune,
    check_books_nightly,
    watch_phones,
    forget_closed_messages,
)


def call_gateways(shop_id: str) -> None:
    """Queued when a webhook or a refund is stored, so that it need not wait for the sweep."""
    for shop in find_shops(Shop.id == int(shop_id)):
        with inside(shop), force_locale(shop.language):
            do_gateway_work()


def sweep() -> None:
    """A task that fails does not stop the others, but staff see the worker as stale."""
    all_done = True
    for shop in find_shops():
        with inside(shop), force_locale(shop.language):
            for task in _TASKS:
                try:
                    task()
                except Exception:
                    db.session.rollback()
                    log.exception("%s failed for shop %s.", task.__name__, shop.slug)
                    all_done = False
    if all_done:
        record_sweep()
