from hmac import compare_digest

from shop.core.money import Money
from shop.core.scope import first
from shop.payments.declaration import WEBHOOK_SECRET
from shop.payments.gateways.addresses import page_address
from shop.payments.gateways.events import Notice
from shop.payments.gateways.interface import (
    BadWebhook,
    Captured,
    Gateway,
    GatewayRefused,
    Started,
    Unpaid,
)

from .coins import Coins


class PiggyGateway(Gateway):
    def __init__(self, keys):
        self._keys = keys

    def check(self):
        """Any pig will do."""

    def start(self, attempt):
        reference = f"slot_{attempt.uid}"
        return Started(reference, url=f"{page_address('piggy')}?for={reference}")

    def ask(self, attempt):
        if coins := first(Coins, Coins.reference == attempt.reference):
            return Captured(coins.reference, Money(coins.amount, attempt.currency), attempt.uid)
        return Unpaid.WAITING

    def refund(self, payout):
        raise GatewayRefused("Coins do not come out again.")

    def refunds_of(self, attempt):
        return []

    def read_webhook(self, body, headers):
        secret = self._keys.get(WEBHOOK_SECRET)
        if not (secret and compare_digest(headers.get("Piggy-Secret", ""), secret)):
            raise BadWebhook
        return Notice(f"event_{body.decode()}", "coins.dropped", body.decode())
