"""Every table. Importing a model registers it."""

from importlib import import_module

import shop.accounts.api_keys
import shop.accounts.codes
import shop.accounts.models
import shop.accounts.sign_out
import shop.attention.devices
import shop.attention.feeds
import shop.attention.problems
import shop.audit.log
import shop.carts.models
import shop.catalog.editions
import shop.catalog.models
import shop.catalog.search.indexing
import shop.core.idempotency
import shop.core.rate_limits
import shop.coupons.models
import shop.imports.products.models
import shop.operations.backups.plan
import shop.operations.book_checks.nightly
import shop.orders.invoices
import shop.orders.models
import shop.orders.parcels
import shop.orders.withdrawals
import shop.outbox.models
import shop.outbox.webhooks
import shop.payments.gateways.attempts
import shop.payments.gateways.disputes
import shop.payments.gateways.events
import shop.payments.gateways.mandates
import shop.payments.gateways.payouts
import shop.payments.models
import shop.plans.models
import shop.reconciliation.models
import shop.reconciliation.unclear_models
import shop.reports.indexes
import shop.shops.features
import shop.shops.models
import shop.shops.pages
import shop.shops.phrases
import shop.subscriptions.models
import shop.subscriptions.periods
import shop.subscriptions.standing
import shop.trades.models
import shop.transfers.models
import shop.vouchers.models  # noqa: F401
from shop.payments.providers import GATEWAYS

for _gateway in GATEWAYS.values():
    for _module in _gateway.tables:
        import_module(_module)
