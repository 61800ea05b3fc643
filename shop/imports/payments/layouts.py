"""What each column of a statement holds."""

from dataclasses import dataclass
from enum import StrEnum

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.imports.tables import DateOrder, DecimalMark
from shop.imports.tables.mapping import NeedsMapping


class Holds(StrEnum):
    NOTHING = "nothing"
    DATE = "date"
    AMOUNT = "amount"
    CREDIT = "credit"
    DEBIT = "debit"
    DIRECTION = "direction"
    ID = "id"
    TEXT = "text"
    SENDER = "sender"
    CURRENCY = "currency"
    STATUS = "status"
    RECEIVER = "receiver"
    FEE = "fee"
    BALANCE = "balance"
    BALANCE_BEFORE = "balance_before"
    BALANCE_SIGN = "balance_sign"


HOLDS = {
    Holds.NOTHING: _l("Not needed"),
    Holds.DATE: _l("Date"),
    Holds.AMOUNT: _l("Amount, in or out"),
    Holds.CREDIT: _l("Money in"),
    Holds.DEBIT: _l("Money out"),
    Holds.DIRECTION: _l("Says whether it is in or out"),
    Holds.ID: _l("Transaction id"),
    Holds.TEXT: _l("Reference, name or description"),
    Holds.SENDER: _l("Sender's number or account"),
    Holds.RECEIVER: _l("Receiver's number or account"),
    Holds.CURRENCY: _l("Currency"),
    Holds.STATUS: _l("Status"),
    Holds.FEE: _l("Fee"),
    Holds.BALANCE: _l("Balance after"),
    Holds.BALANCE_BEFORE: _l("Balance before"),
    Holds.BALANCE_SIGN: _l("The balance's Dr or Cr"),
}
MAY_REPEAT = (Holds.NOTHING, Holds.ID, Holds.TEXT)
MONEY = (Holds.AMOUNT, Holds.CREDIT, Holds.DEBIT)
BALANCES = (Holds.BALANCE, Holds.BALANCE_BEFORE)


class Direction(StrEnum):
    IN = "in"
    OUT = "out"


class NeedsDirection(NeedsMapping):
    """The columns are known, but nothing in them shows which way the money went."""


@dataclass(frozen=True, slots=True)
class Layout:
    columns: tuple[Holds, ...]
    # None leaves it to each file's own values.
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    # Staff's answer for amounts whose direction nothing shows.
    unsigned: Direction | None = None
    # Staff's answers for words in the direction column.
    words: tuple[tuple[str, Direction], ...] = ()

    def all(self, holds: Holds, *more: Holds) -> list[int]:
        return [index for index, each in enumerate(self.columns) if each in (holds, *more)]

    def one(self, holds: Holds) -> int | None:
        return next(iter(self.all(holds)), None)

    def check(self) -> None:
        if any(len(self.all(holds)) > 1 for holds in Holds if holds not in MAY_REPEAT):
            raise NeedsMapping(_("Only ids and text can be in more than one column."))
        if Holds.AMOUNT not in self.columns and Holds.CREDIT not in self.columns:
            raise NeedsMapping(_("Say which column holds the amount, or the money in."))
        if Holds.DATE not in self.columns and Holds.ID not in self.columns:
            raise NeedsMapping(_("Say which column holds the date, or the transaction id."))
