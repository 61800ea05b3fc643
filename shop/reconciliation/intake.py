"""Taking in the lines of a statement or of messages, or showing what that would do.

The work goes in short turns, so that sales go on. An intake that is cut short is finished by
running it again.
"""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from shop.core.scope import every
from shop.core.turns import in_turns, parts_of, turn
from shop.sales.settling.matching import reconcile, reconcile_all
from shop.transfers.arrivals import Arrival, Identity, Line, Reason, Source
from shop.transfers.doubts import note_statement
from shop.transfers.lookup import Books, known_credits
from shop.transfers.models import Credit
from shop.transfers.near_misses import OpenClaims
from shop.transfers.reversals import credits_reversed_by, note_outgoings, with_reversals
from shop.transfers.storing import add_credits, add_sighting
from shop.transfers.verdicts import Verdict, judge

BATCH = 250
_MATCHED_AT_ONCE = 40


class Outcome(StrEnum):
    MATCHED = "matched"
    WAITING = "waiting"
    DUPLICATE = "duplicate"
    IGNORED = "ignored"
    UNREADABLE = "unreadable"


@dataclass(frozen=True, slots=True)
class Result:
    line: Line
    outcome: Outcome
    reason: Reason | None = None
    order_number: str = ""


def take_in(lines: Sequence[Line], *, dry_run: bool = False) -> list[Result]:
    """One result for each line, in their order."""
    intake = _Preview(lines) if dry_run else Booking(lines)
    return [result for batch in intake.batches() for result in batch]


def tally_of(results: Sequence[Result]) -> Counter[str]:
    return Counter(str(result.outcome) for result in results)


class _Intake(ABC):
    def __init__(self, lines: Sequence[Line]) -> None:
        self._lines = lines

    def batches(self, start: int = 0) -> Iterator[list[Result]]:
        for at in range(start, len(self._lines), BATCH):
            batch = self._lines[at : at + BATCH]
            outgoing = {line: arrival for line in batch if (arrival := line.money_out)}
            results = self._take_out(outgoing) if outgoing else {}
            credits_ = {line: arrival for line in batch if (arrival := line.credit)}
            results |= self._take(credits_) if credits_ else {}
            yield [
                results.get(line)
                or Result(line, Outcome.UNREADABLE if line.problem else Outcome.IGNORED)
                for line in batch
            ]
        self._finish()

    def _finish(self) -> None:  # noqa: B027
        """Every line has had its turn."""

    @abstractmethod
    def _take(self, arrivals: dict[Line, Arrival]) -> dict[Line, Result]: ...

    @abstractmethod
    def _take_out(self, outgoing: dict[Line, Arrival]) -> dict[Line, Result]:
        """Results only for those that take back money which the shop has."""

    @cached_property
    def _open_claims(self) -> OpenClaims:
        arrivals = [arrival for line in self._lines if (arrival := line.credit)]
        return OpenClaims({a.amount for a in arrivals}, {key for a in arrivals for key in a.keys})


class _Preview(_Intake):
    def __init__(self, lines: Sequence[Line]) -> None:
        super().__init__(lines)
        self._seen: set[Identity] = set()
        self._paid: set[int] = set()
        self._keys = {key for line in lines if line.credit for key in line.credit.keys}

    def _take_out(self, outgoing: dict[Line, Arrival]) -> dict[Line, Result]:
        return {line: _reversal(line, each) for line, each in credits_reversed_by(outgoing).items()}

    def _take(self, arrivals: dict[Line, Arrival]) -> dict[Line, Result]:
        arrivals = with_reversals(arrivals)
        known = known_credits(list(arrivals.values()))
        results, to_judge = {}, []
        for line, arrival in arrivals.items():
            results[line] = Result(line, Outcome.DUPLICATE)
            stored = next((known[each] for each in arrival.identities if each in known), None)
            if not stored or not stored.arrival.sources:
                to_judge.append((line, arrival, self._seen.isdisjoint(arrival.identities)))
            elif stored.is_waiting:
                to_judge.append((line, stored.arrival.joined(arrival), False))
            self._seen.update(arrival.identities)
        books = Books([arrival for _line, arrival, _is_new in to_judge], self._keys)
        for line, arrival, is_new in to_judge:
            verdict = judge(arrival, books)
            if verdict.settles and (order := verdict.order):
                if order.id in self._paid:
                    verdict = replace(verdict, reason=Reason.MAYBE_REPEAT)
                self._paid.add(order.id)
            elif verdict.reason is Reason.NO_CLAIM and self._open_claims.suggest(arrival):
                verdict = Verdict(Reason.NEAR_MISS)
            if is_new or verdict.settles:
                results[line] = _result(line, verdict)
        return results


class Booking(_Intake):
    def _take(self, arrivals: dict[Line, Arrival]) -> dict[Line, Result]:
        open_claims = self._open_claims
        with turn():
            results, to_match = _store(with_reversals(arrivals), open_claims)
        in_turns(parts_of(to_match, _MATCHED_AT_ONCE), lambda some: _match(some, results))
        return results

    def _take_out(self, outgoing: dict[Line, Arrival]) -> dict[Line, Result]:
        with turn():
            note_outgoings(list(outgoing.values()))
            taken_back = credits_reversed_by(outgoing)
            for credit in taken_back.values():
                credit.held = Reason.REVERSED
                reconcile(credit, may_settle=False)
            return {line: _reversal(line, credit) for line, credit in taken_back.items()}

    def _finish(self) -> None:
        days = defaultdict(list)
        for line in self._lines:
            if (row := line.arrival) and row.day and Source.STATEMENT in row.sources:
                days[row.provider].append(row.day)
        for provider, covered in days.items():
            note_statement(provider, min(covered), max(covered))


def _store(
    arrivals: dict[Line, Arrival], open_claims: OpenClaims
) -> tuple[dict[Line, Result], list[tuple[Line, int]]]:
    """The results so far, and the credits that touch an order and need a look of their own."""
    seen = set(known_credits(list(arrivals.values())))
    new: dict[Line, Arrival] = {}
    again: dict[Line, Arrival] = {}
    for line, arrival in arrivals.items():
        (new if seen.isdisjoint(arrival.identities) else again)[line] = arrival
        seen.update(arrival.identities)
    books = Books(list(new.values()))
    results, rows, touching = {}, [], []
    for line, arrival in new.items():
        verdict = judge(arrival, books)
        # An exact match waits for a tap only if the intake stops before it gets its turn.
        reason = verdict.reason or Reason.SWITCHED_OFF
        order_id = verdict.order.id if verdict.order else None
        if reason is Reason.NO_CLAIM and (order_id := open_claims.suggest(arrival)):
            reason = Reason.NEAR_MISS
        results[line] = Result(line, Outcome.WAITING, reason)
        rows.append((arrival, reason, order_id))
        touching.append(verdict.order is not None)
    stored = zip(new, add_credits(rows), touching, strict=True)
    to_match = [(line, id_) for line, id_, touches in stored if touches]
    results |= {line: Result(line, Outcome.DUPLICATE) for line in again}
    to_match.extend(_store_repeats(again, results))
    return results, to_match


def _store_repeats(
    again: dict[Line, Arrival], results: dict[Line, Result]
) -> list[tuple[Line, int]]:
    if not again:
        return []
    known, worth_a_look = known_credits(list(again.values())), {}
    for line, arrival in again.items():
        same = {known[each] for each in arrival.identities if each in known}
        credit, *others = sorted(same, key=lambda each: (each.payment_id is None, each.id))
        if not any(each.arrival.sources for each in same):
            # The first evidence of a payment is news, not a repeat.
            results[line] = Result(line, Outcome.MATCHED)
        learnt = add_sighting(credit, arrival, others)
        known |= {(each.rail, each.key, each.amount): credit for each in credit.keys}
        if learnt or credit.is_waiting:
            worth_a_look[line] = (credit.id, credit.arrival)
    books = Books([arrival for _id, arrival in worth_a_look.values()])
    return [
        (line, id_)
        for line, (id_, arrival) in worth_a_look.items()
        if judge(arrival, books).reason is not Reason.NO_CLAIM
    ]


def _match(some: Sequence[tuple[Line, int]], results: dict[Line, Result]) -> None:
    # One is gone if a later row showed it to be the same transfer as another.
    stored = {credit.id: credit for credit in every(Credit, Credit.id.in_(id_ for _, id_ in some))}
    waited = {credit for credit in stored.values() if credit.is_waiting}
    # Two rows may be one credit. The first of them has its verdict, and the other is a repeat.
    lines: dict[Credit, Line] = {}
    for line, credit_id in some:
        if credit_id in stored:
            lines.setdefault(stored[credit_id], line)
    for credit, verdict in reconcile_all(list(lines)).items():
        line = lines[credit]
        if results[line].outcome is not Outcome.DUPLICATE or (credit in waited and verdict.settles):
            results[line] = _result(line, verdict)


def _result(line: Line, verdict: Verdict) -> Result:
    outcome = Outcome.WAITING if verdict.reason else Outcome.MATCHED
    return Result(line, outcome, verdict.reason, verdict.order.number if verdict.order else "")


def _reversal(line: Line, credit: Credit) -> Result:
    paid = credit.payment.order.number if credit.payment else ""
    return Result(line, Outcome.WAITING, Reason.REVERSED, paid)
