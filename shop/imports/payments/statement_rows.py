"""Reading a statement's rows, once it is known what its columns hold."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from flask_babel import gettext as _

from shop.core.money import Money
from shop.imports.payments.bank_files import BankFile
from shop.imports.payments.checks import Check, check_running_balance, check_spans, check_totals
from shop.imports.payments.directions import settle_directions
from shop.imports.payments.entries import Entry, Figures
from shop.imports.payments.flags import is_successful, says_refund, says_reversed
from shop.imports.payments.layouts import Holds, Layout
from shop.imports.payments.row_texts import Texts
from shop.imports.payments.summaries import Sorted, sort_rows
from shop.imports.tables import Table, Unreadable, usual_date_order
from shop.transfers.arrivals import Arrival, Line, Reason, Source

_SOURCES = frozenset({Source.STATEMENT})
_CASHBACK = re.compile(r"\W*cash ?back\b", re.IGNORECASE)


def read_rows(
    table: Table, layout: Layout, provider: str, *, currency: str, country: str
) -> list[Line]:
    """A line for every row of the table. `currency` is for rows that do not name their own."""
    return read_and_check(table, layout, provider, currency=currency, country=country)[0]


def read_and_check(
    table: Table,
    layout: Layout,
    provider: str,
    *,
    currency: str,
    country: str,
    former_keys: Mapping[int, tuple[str, ...]] | None = None,
) -> tuple[list[Line], list[Check]]:
    """The lines, and how they compare with the file's own balances and totals."""
    figures = Figures(table, layout, currency, usual_date_order(country))
    if isinstance(table, BankFile):
        problems = [Line(problem.row, problem=problem.message) for problem in table.problems]
        rows, spans = Sorted(table.rows, problems), table.spans
    else:
        rows = sort_rows(table, layout, figures)
        spans = rows.spans
    lines, entries = rows.lines, []
    for row in rows.transfers:
        try:
            entries.append(figures.entry(row))
        except Unreadable as error:
            lines.append(Line(row.number, problem=error.message))
    settle_directions(entries, layout, rows.opening)
    checks = [
        *check_running_balance(entries, rows.opening),
        *check_spans(entries, spans),
        *check_totals(entries, rows.totals, figures),
    ]
    writer = _Lines(table, layout, provider, entries, former_keys or {})
    # Oldest first, so that of two rows under one id the same one keeps it in every download.
    entries.sort(key=lambda entry: (entry.day or date.min, entry.time))
    lines += _hold_doubtful([writer.line(entry) for entry in entries])
    return sorted(lines, key=lambda line: line.row), checks


class _Lines:
    def __init__(
        self,
        table: Table,
        layout: Layout,
        provider: str,
        entries: list[Entry],
        former_keys: Mapping[int, tuple[str, ...]],
    ) -> None:
        self._texts, self._provider = Texts(table, layout, provider), provider
        self._status, self._former_keys = layout.one(Holds.STATUS), former_keys
        # A balance that is only given for a day's last row moves as the day goes on.
        self._with_balance = all(
            entry.after is not None or entry.before is not None for entry in entries if entry.moves
        )
        self._alike: Counter[tuple[str, bool]] = Counter()
        self._first_with: dict[tuple[str, int], Entry] = {}

    def line(self, entry: Entry) -> Line:
        row = entry.row
        if entry.doubt:
            return Line(row.number, problem=entry.doubt)
        try:
            ids = self._texts.ids(row)
        except Unreadable as error:
            return Line(row.number, problem=error.message)
        amount, note = Money.parse(entry.size, entry.currency).minor, self._texts.note(row)
        status, kinds = row[self._status], self._texts.kinds(row)
        reversal = next(filter(says_reversed, [status, *kinds]), "")
        ignored = _why_ignored(entry, reversal or status, kinds, note)
        taken = () if ignored else self._taken_by_others(entry, list(ids), amount)
        own = {key: id_ for key, id_ in ids.items() if key not in taken}
        keys = tuple(own) or (self._stand_in_key(entry, is_ignored=bool(ignored)),)
        former = dict.fromkeys(self._former_keys.get(row.number, ()))
        arrival = Arrival(
            *(self._provider, next(iter(own.values()), ""), keys, amount, entry.currency),
            *(entry.day, _SOURCES, self._texts.sender(row, note), note),
            held=Reason.MAYBE_REPEAT if taken and not own else None,
            former_keys=tuple(key for key in former if key not in keys and key not in taken),
        )
        return Line(row.number, arrival, entry.sign == -1, ignored, is_reversal=bool(reversal))

    def _taken_by_others(self, entry: Entry, keys: list[str], amount: int) -> tuple[str, ...]:
        """Ids that an earlier row of this amount has, though it is not the same row again."""
        firsts = {key: self._first_with.setdefault((key, amount), entry) for key in keys}
        return tuple(
            key
            for key, first in firsts.items()
            if first is not entry and self._particulars(first) != self._particulars(entry)
        )

    def _particulars(self, entry: Entry) -> tuple[str, list[str]]:
        digest = self._texts.digest(entry, with_balance=self._with_balance)
        return digest, list(self._texts.ids(entry.row))

    def _stand_in_key(self, entry: Entry, *, is_ignored: bool) -> str:
        """Identical rows in one file are counted. A failed attempt takes no payment's number."""
        digest = self._texts.digest(entry, with_balance=self._with_balance)
        self._alike[digest, is_ignored] += 1
        return f"ROW{digest}N{self._alike[digest, is_ignored]}"


def _why_ignored(entry: Entry, status: str, kinds: list[str], note: str) -> str:
    if not is_successful(status):
        return str(_("Its status is %(status)s.", status=status[:40]))
    if not entry.size:
        return str(_("The amount is zero."))
    if entry.sign == -1:
        return str(_("Money going out."))
    if any(map(says_refund, kinds)) or _CASHBACK.match(note):
        return str(_("Cashback or a refund, not a customer's payment."))
    return ""


def _hold_doubtful(lines: list[Line]) -> list[Line]:
    """The file itself can show that a credit was reversed, or that its id is not its own."""
    amounts, went_out = defaultdict(set), set()
    for line in lines:
        if line.arrival and (line.is_debit or line.is_reversal):
            went_out.update(line.arrival.identities)
        elif arrival := line.credit:
            for key in arrival.keys:
                amounts[key].add(arrival.amount)

    def checked(line: Line) -> Line:
        if (arrival := line.credit) is None:
            return line
        if not went_out.isdisjoint(arrival.identities):
            return replace(line, arrival=replace(arrival, held=Reason.REVERSED))
        if any(len(amounts[key]) > 1 for key in arrival.keys):
            return replace(line, arrival=replace(arrival, held=Reason.CONFLICT))
        return line

    return [checked(line) for line in lines]
