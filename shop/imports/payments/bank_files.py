"""CAMT and MT940 statements as a table, whose columns need no working out."""

from dataclasses import dataclass, field
from decimal import Decimal

from shop.imports.payments.layouts import Holds, Layout
from shop.imports.payments.summaries import Span
from shop.imports.tables import DateOrder, Problem, Row, Table, limits
from shop.imports.tables.table import Number

_COLUMNS = {
    "Date": Holds.DATE,
    "Credit": Holds.CREDIT,
    "Debit": Holds.DEBIT,
    "Currency": Holds.CURRENCY,
    "Transaction id": Holds.ID,
    "Sender": Holds.SENDER,
    "Description": Holds.TEXT,
    "Status": Holds.STATUS,
}
LAYOUT = Layout(tuple(_COLUMNS.values()), DateOrder.DAY_FIRST, ".")
REVERSED = "Reversed"


@dataclass(slots=True)
class BankFile(Table):
    """Its rows are numbered as its transfers come."""

    headings: list[str] = field(default_factory=lambda: list(_COLUMNS))
    heading_row: int = 1
    spans: list[Span] = field(default_factory=list)

    @property
    def next_row(self) -> int:
        return len(self.rows) + len(self.problems) + 1

    def add(
        self,
        day: str,
        size: Decimal,
        currency: str,
        *,
        is_debit: bool,
        text: str,
        transaction_id: str = "",
        sender: str = "",
        status: str = "",
    ) -> None:
        amount = Number(f"{size:f}")
        money = ["", amount] if is_debit else [amount, ""]
        cells = [day, *money, currency, transaction_id, sender, text, status]
        self.rows.append(Row(self._number(), cells))

    def report(self, message: str) -> None:
        self.problems.append(Problem(self._number(), message))

    def close(self, first_row: int, opening: Decimal | None, closing: Decimal | None) -> None:
        if opening is not None and closing is not None:
            self.spans.append(Span(range(first_row, self.next_row), opening, closing))

    def _number(self) -> int:
        if self.next_row > limits.MAX_ROWS:
            raise limits.too_many_rows()
        return self.next_row
