"""Holding the reading against the balances and totals that the statement itself gives."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from flask_babel import gettext as _

from shop.imports.payments.balances import chains_of
from shop.imports.payments.entries import Entry, Figures
from shop.imports.payments.layouts import Holds
from shop.imports.payments.summaries import Span
from shop.imports.tables import Row

_MOST_NAMED = 5


@dataclass(frozen=True, slots=True)
class Check:
    agrees: bool
    message: str


def check_running_balance(entries: list[Entry], opening: Decimal | None) -> Iterator[Check]:
    """Also gives a doubt to money in by which the balance fell."""
    chains = chains_of(entries, opening)
    steps = [step for chain in chains for step in chain.steps if step.entries[0].sign]
    off = [step for step in steps if not step.agrees]
    for step in off:
        if step.sign == -1:
            step.entries[0].doubt = _("This reads as money in, but the balance fell by as much.")
    if off:
        rows = sorted(step.entries[-1].row.number for step in off)
        named = ", ".join(map(str, rows[:_MOST_NAMED])) + ("…" if rows[_MOST_NAMED:] else "")
        message = _(
            "The running balance does not follow from the amounts at row %(rows)s. "
            "Rows may be missing, or a column misread."
        )
        yield Check(agrees=False, message=message % {"rows": named})
    elif steps:
        yield Check(agrees=True, message=_("The amounts agree with the running balance."))


def check_spans(entries: list[Entry], spans: Sequence[Span]) -> Iterator[Check]:
    numbers, wrong = [entry.row.number for entry in entries], []
    for span in spans:
        inside = entries[
            bisect_left(numbers, span.rows.start) : bisect_left(numbers, span.rows.stop)
        ]
        moved = sum(entry.value for entry in inside if entry.moves)
        fees = sum(entry.fee for entry in inside if entry.moves)
        if (change := span.closing - span.opening) not in (moved, moved - fees):
            wrong.append((change, moved))
    for change, moved in wrong[:_MOST_NAMED]:
        message = _(
            "From opening to closing the balance changes by %(change)s, "
            "but the rows add up to %(moved)s. Rows may be missing or misread."
        )
        yield Check(False, message % {"change": _figure(change), "moved": _figure(moved)})
    if spans and not wrong:
        yield Check(True, _("The amounts lead from the opening balance to the closing balance."))


def check_totals(entries: list[Entry], totals: list[Row], figures: Figures) -> Iterator[Check]:
    """Only the last total is checked: earlier ones may be a page's or a day's."""
    if not totals:
        return
    *earlier, last = sorted(totals, key=lambda row: row.number)
    stated = {
        holds: abs(figure)
        for holds in (Holds.CREDIT, Holds.DEBIT, Holds.AMOUNT)
        if (figure := figures.number(last[figures.at[holds]])) is not None
    }
    since = [entry for entry in entries if earlier and entry.row.number > earlier[-1].number]
    sums = _sums(entries)
    for reading in (sums, _sums(since), _sums([entry for entry in entries if entry.moves])):
        if all(figure in reading[holds] for holds, figure in stated.items()):
            if stated:
                yield Check(
                    True, _("The amounts agree with the total in row %(row)d.", row=last.number)
                )
            return
    holds = next(holds for holds, figure in stated.items() if figure not in sums[holds])
    message = _("Row %(row)d gives a total of %(total)s, but the rows add up to %(sum)s.")
    values = {"row": last.number, "total": _figure(stated[holds]), "sum": _figure(sums[holds][0])}
    yield Check(False, message % values)


def _sums(entries: list[Entry]) -> dict[Holds, tuple[Decimal, ...]]:
    """What a total under each column could be."""
    came, went = (
        sum((entry.size for entry in entries if entry.sign == sign), Decimal(0)) for sign in (1, -1)
    )
    return {
        Holds.CREDIT: (came,),
        Holds.DEBIT: (went,),
        Holds.AMOUNT: (abs(came - went), came + went, came, went),
    }


def _figure(value: Decimal | int) -> str:
    return f"{value:,.2f}" if value * 100 == int(value * 100) else f"{value:,}"
