"""What a message or a statement row says, before the shop's books are consulted."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

from shop.payments.transaction_ids import rail_of
from shop.transfers.references import references_in

# Put before the keys of a message from an unknown sender, so that it can neither stand in for
# the real transfer nor get in its way.
UNTRUSTED_MARK = "?"
LONGEST_NOTE = 500
SHORTEST_DISTINCTIVE = 8


class Source(StrEnum):
    FORWARDED = "forwarded"
    PASTED = "pasted"
    STATEMENT = "statement"


class Reason(StrEnum):
    """Why money waits for staff."""

    NO_CLAIM = "no_claim"
    NEAR_MISS = "near_miss"
    UNDERPAID = "underpaid"
    OVERPAID = "overpaid"
    OTHER_CURRENCY = "other_currency"
    OTHER_SENDER = "other_sender"
    CONTESTED = "contested"
    SEVERAL_ORDERS = "several_orders"
    CLAIM_REJECTED = "claim_rejected"
    EXPIRED = "expired"
    ORDER_CLOSED = "order_closed"
    MAYBE_REPEAT = "maybe_repeat"
    CONFLICT = "conflict"
    REVERSED = "reversed"
    BOOKED_DIFFERENTLY = "booked_differently"
    PAID_TWICE = "paid_twice"
    UNDONE = "undone"
    UNTRUSTED = "untrusted"
    SWITCHED_OFF = "switched_off"
    TOO_OLD = "too_old"
    NEVER_ARRIVED = "never_arrived"


# A transfer is the same transfer when its rail, one of its keys and its amount are the same.
Identity = tuple[str, str, int]


def is_distinctive(key: str) -> bool:
    """Two wallets do not issue this id by chance. Keys made for rows with no id do not count."""
    return len(key) >= SHORTEST_DISTINCTIVE and not key.startswith("ROW")


@dataclass(frozen=True, slots=True)
class Arrival:
    provider: str
    # Empty for a statement row that has none. Its key is then made from its contents.
    transaction_id: str
    keys: tuple[str, ...]
    amount: int
    currency: str
    day: date | None
    sources: frozenset[Source]
    sender: str = ""
    # Free text, some of it typed by the payer. It can name an order and nothing else.
    note: str = ""
    # Keeps it from settling on its own, whatever it matches.
    held: Reason | None = None
    # What an earlier release called this row. They find its old record, and are never stored.
    former_keys: tuple[str, ...] = ()

    @property
    def rail(self) -> str:
        return rail_of(self.provider)

    @property
    def identities(self) -> list[Identity]:
        return [(self.rail, key, self.amount) for key in self.keys]

    @property
    def former_identities(self) -> list[Identity]:
        return [(self.rail, key, self.amount) for key in self.former_keys if key not in self.keys]

    def joined(self, again: "Arrival") -> "Arrival":
        """All that two sightings of one transfer say."""
        note = self.note or again.note
        if references_in(again.note) - references_in(note):
            note = f"{again.note} | {note}"[: 2 * LONGEST_NOTE]
        return replace(
            self,
            keys=tuple(dict.fromkeys(self.keys + again.keys)),
            day=self.day or again.day,
            sources=self.sources | again.sources,
            sender=self.sender or again.sender,
            note=note,
            held=Reason.REVERSED if again.held is Reason.REVERSED else self.held or again.held,
        )


@dataclass(frozen=True, slots=True)
class Line:
    """One row or message: money in, or the reason why it is not."""

    row: int
    arrival: Arrival | None = None
    is_debit: bool = False
    ignored: str = ""
    problem: str = ""
    # Its status says that the money under its ids came, and was taken back.
    is_reversal: bool = False

    @property
    def money_out(self) -> Arrival | None:
        return self.arrival if self.is_debit or self.is_reversal else None

    @property
    def credit(self) -> Arrival | None:
        return None if self.money_out or self.ignored or self.problem else self.arrival
