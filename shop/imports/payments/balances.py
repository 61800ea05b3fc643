"""Following a statement's running balance from row to row."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from shop.imports.payments.entries import Entry


@dataclass(frozen=True, slots=True)
class Step:
    """The entries between two balances, and how far the balance moved."""

    entries: list[Entry]
    change: Decimal

    @property
    def agrees(self) -> bool:
        moved = sum(entry.value for entry in self.entries)
        return self.change in (moved, moved - sum(entry.fee for entry in self.entries))

    @property
    def sign(self) -> int | None:
        """The direction that would explain it, if it has one entry."""
        if len(self.entries) != 1 or not (entry := self.entries[0]).size:
            return None
        fits = [s for s in (1, -1) if self.change in (s * entry.size, s * entry.size - entry.fee)]
        return fits[0] if len(fits) == 1 else None

    @property
    def fits(self) -> bool:
        if len(self.entries) == 1 and self.entries[0].sign is None:
            return self.sign is not None
        return self.agrees


@dataclass(frozen=True, slots=True)
class Chain:
    steps: list[Step]
    # False when the rows fit as well newest first as oldest first, so that it proves nothing.
    is_certain: bool

    @property
    def mostly_fits(self) -> bool:
        return 2 * sum(step.fits for step in self.steps) > len(self.steps)


def chains_of(entries: Sequence[Entry], opening: Decimal | None = None) -> list[Chain]:
    """One for each currency that has balances."""
    by_currency = defaultdict(list)
    for entry in entries:
        if entry.moves:
            by_currency[entry.currency].append(entry)
    start = opening if len(by_currency) == 1 else None
    chains = (_chain(each, start) for each in by_currency.values())
    return [chain for chain in chains if chain.steps]


def _chain(entries: list[Entry], opening: Decimal | None) -> Chain:
    if all(entry.after is None and entry.before is None for entry in entries):
        return Chain([], is_certain=False)
    tried = [list(_steps(order, opening)) for order in _possible_orders(entries)]
    scores = [sum(step.fits for step in steps) for steps in tried]
    best = [steps for steps, score in zip(tried, scores, strict=True) if score == max(scores)]
    proofs = [{step.entries[0].row.number: step.sign for step in steps} for steps in best]
    return Chain(best[0], is_certain=all(proof == proofs[0] for proof in proofs))


def _possible_orders(entries: list[Entry]) -> list[list[Entry]]:
    """Oldest first. Some banks turn the days round, but not the rows within a day."""
    forward, backward = entries, entries[::-1]
    if entries[0].day is None:
        return [forward, backward]
    first, last = ((entry.day, entry.time) for entry in (entries[0], entries[-1]))
    if first < last:
        return [forward]
    if first == last:
        return [forward, backward]
    return [backward, sorted(entries, key=lambda entry: (entry.day, entry.time))]


def _steps(entries: list[Entry], known: Decimal | None) -> Iterator[Step]:
    since: list[Entry] = []
    for entry in entries:
        if entry.before is not None:
            if known is not None and since:
                yield Step(since, entry.before - known)
            known, since = entry.before, []
        since.append(entry)
        if entry.after is not None:
            if known is not None:
                yield Step(since, entry.after - known)
            known, since = entry.after, []
