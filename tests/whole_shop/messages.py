"""A message may reach the books the long way: past staff, or from a sender yet to be trusted."""

from shop.core.money import Money
from shop.core.scope import every, first
from shop.reconciliation.forwarding import add_forwarder, receive
from shop.reconciliation.models import Forwarder
from shop.reconciliation.unclear_messages import WAITING, confirm_message
from shop.reconciliation.unclear_models import UnclearMessage
from shop.reconciliation.untrusted import sender_to_trust, trust_sender
from shop.transfers.models import Credit
from tests.support.transfers import bkash
from tests.whole_shop.evidence import EvidenceRules


class MessageRules(EvidenceRules):
    def message_of(self, wire):
        number = list(self.wires).index(wire.id)
        taka = str(Money(wire.amount, "BDT"))
        text = bkash(wire.id, taka, sender=wire.sender, ref=wire.note, day=wire.day)
        if number % 3 == 0:
            super().message_of(wire)
        elif number % 3 == 1:
            with self.attempt("unclear message"):
                receive(self.phone(), "bKash", text.replace("You have received", "Sent to you:"))
                for each in every(UnclearMessage, WAITING):
                    confirm_message(each, "bkash", each.amount, each.transaction_id, by=self.staff)
        else:
            with self.attempt("message from a new sender"):
                receive(self.phone(), f"WALLET{number}", text)
                for credit in list(filter(sender_to_trust, every(Credit))):
                    trust_sender(credit, by=self.staff)

    def phone(self):
        if not first(Forwarder):
            add_forwarder("Till phone", by=self.staff)
        return first(Forwarder)
