"""Which way each amount went, where its own cell does not say. Nothing is assumed."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from flask_babel import gettext as _

from shop.core.text import one_line
from shop.imports.payments.balances import chains_of
from shop.imports.payments.entries import Entry
from shop.imports.payments.flags import flag_says_debit, says_refund, says_reversed, word_of
from shop.imports.payments.layouts import Direction, Holds, Layout, NeedsDirection
from shop.imports.tables import Table
from shop.imports.tables.table import quoted

_SIGNS = {Direction.IN: 1, Direction.OUT: -1}
_MINUS = re.compile(r"[(−–—]|(?<![/,.])-|dr|debit", re.IGNORECASE)
_GOES_OUT = re.compile(
    r"(?:paid|sent|payment|send money|transfer) to\b|cash out\b|UPI/DR/", re.IGNORECASE
)
_COMES_IN = re.compile(r"(?:money |payment )?received\b|UPI/CR/", re.IGNORECASE)
_MOST_WORDS = 30


def settle_directions(entries: list[Entry], layout: Layout, opening: Decimal | None) -> None:
    """Signs each entry, or gives it a doubt. Raises `NeedsDirection` if staff can settle it."""
    flag, texts = layout.one(Holds.DIRECTION), layout.all(Holds.TEXT)
    answers = {word_of(word): _SIGNS[direction] for word, direction in layout.words}
    for entry in entries if answers else ():
        if entry.sign is None:
            entry.sign = answers.get(word_of(entry.row[flag]))
    if all(entry.sign for entry in entries):
        return
    if _marks_debits(entries, layout):
        _fill(entries, lambda _entry: 1)
        return
    has_hidden_debits = _follow_balance(entries, opening)
    _fill(entries, _by_parties(entries, layout))
    _fill(entries, lambda entry: _sign_of(flag_says_debit(entry.row[flag])))
    _fill(entries, lambda entry: _by_wording(entry.row[index] for index in texts))
    if layout.unsigned and flag is None and not has_hidden_debits:
        answer = _SIGNS[layout.unsigned]
        _fill(entries, lambda _entry: answer)
    left = [entry for entry in entries if entry.sign is None and entry.moves]
    if left and (len(left) == len(entries) or (flag is None and not has_hidden_debits)):
        raise NeedsDirection(_("This statement does not show whether money came in or went out."))
    for entry in left:
        entry.doubt = _doubt(entry.row[flag])


def words_to_ask_about(table: Table, layout: Layout) -> list[str]:
    """Those of the direction column that are not understood, and those that staff answered."""
    cells = dict.fromkeys(table.values(layout.one(Holds.DIRECTION)))
    unknown = [one_line(cell)[:60] for cell in cells if flag_says_debit(cell) is None]
    words = {word_of(word): word for word in [*dict(layout.words), *unknown[:_MOST_WORDS]]}
    return list(words.values())


def _fill(entries: list[Entry], sign_of: Callable[[Entry], int | None]) -> None:
    for entry in entries:
        if entry.sign is None:
            entry.sign = sign_of(entry)


def _sign_of(is_debit: bool | None) -> int | None:
    return None if is_debit is None else -1 if is_debit else 1


def _marks_debits(entries: list[Entry], layout: Layout) -> bool:
    """Money out has a minus: some has, and none that is known to go out lacks it."""
    amount, flag = layout.one(Holds.AMOUNT), layout.one(Holds.DIRECTION)
    has_minus = False
    for entry in entries:
        word = entry.row[flag]
        goes_both_ways = says_refund(word) or says_reversed(word)
        if entry.sign == -1 and _MINUS.search(entry.row[amount]):
            has_minus = True
        elif entry.size and (entry.sign == -1 or (flag_says_debit(word) and not goes_both_ways)):
            return False
    return has_minus


def _follow_balance(entries: list[Entry], opening: Decimal | None) -> bool:
    """Whether it found money going out that looks like money coming in."""
    found_debit = False
    for chain in chains_of(entries, opening):
        for step in chain.steps if chain.is_certain and chain.mostly_fits else ():
            if (entry := step.entries[0]).sign is None:
                entry.sign = step.sign
                found_debit |= entry.sign == -1
    return found_debit


def _by_parties(entries: list[Entry], layout: Layout) -> Callable[[Entry], int | None]:
    """The one party to every transfer is the account itself."""
    sender, receiver = layout.one(Holds.SENDER), layout.one(Holds.RECEIVER)
    pairs = {(entry.row[sender], entry.row[receiver]) for entry in entries}
    parties = [set(pair) for pair in pairs if all(pair)]
    own = set.intersection(*parties) if parties else set()

    def sign_of(entry: Entry) -> int | None:
        sent, received = entry.row[sender] in own, entry.row[receiver] in own
        return None if len(own) != 1 or sent == received else _sign_of(sent)

    return sign_of


def _by_wording(texts: Iterable[str]) -> int | None:
    cells = list(texts)
    if any(map(_GOES_OUT.match, cells)):
        return -1
    return 1 if any(map(_COMES_IN.match, cells)) else None


def _doubt(word: str) -> str:
    if word:
        message = _("Say under “Change columns” whether %(word)s means money in or money out.")
        return str(message % {"word": quoted(word)})
    return str(_("This row does not say whether the money came in or went out."))
