"""The words by which a statement says which way money went, and whether it arrived."""

import re
from functools import lru_cache

from shop.imports.tables import heading_key

# In, then out. A column of flags keeps to one pair.
_PAIRS = (
    *(("cr", "dr"), ("cr", "db"), ("credit", "debit"), ("credit", "debet"), ("crdt", "dbit")),
    *(("bij", "af"), ("haben", "soll"), ("in", "out"), ("credited", "debited"), ("+", "-")),
    *(("deposit", "withdrawal"), ("eingang", "ausgang"), ("জমা", "উত্তোলন")),
    *(("c", "d"), ("h", "s")),
)
_FLAGS = {
    word: is_debit for pair in _PAIRS for is_debit, word in zip((False, True), pair, strict=True)
}
# Kinds of transfer. A sign or a balance outranks them: "Send Money" is also how money is received.
_IN = "received moneyreceived receivedmoney paymentreceived cashin addmoney cashback gutschrift"
_OUT = "sent sendmoney cashout paid fee charge refund reversal mobilerecharge paybill"
_KINDS = {**dict.fromkeys(_IN.split(), False), **dict.fromkeys(_OUT.split(), True)}

_SUCCESSFUL = {"", "success", "successful", "completed", "complete", "settled", "booked", "posted"}
_SUCCESSFUL |= {"cleared", "captured", "paid", "received", "credited", "ok", "approved", "সফল"}
_SUCCESSFUL |= {"book", "gebucht", "umsatzgebucht", "abgeschlossen", "geboekt", "voltooid"}
_UNFINISHED = {"failed", "failure", "pending", "declined", "cancelled", "canceled", "rejected"}
_UNFINISHED |= {"processing", "expired", "vorgemerkt", "umsatzvorgemerkt", "mislukt", "ব্যর্থ"}
_REVERSED = re.compile(
    r"revers(ed|al)|reverted|return(ed)?$|^returned|charged?back|storn[oi]|teruggeboekt"
    r"|terugboeking|rückbuchung|rücklastschrift"
)


@lru_cache(maxsize=1024)
def word_of(cell: str) -> str:
    return heading_key(cell)[:30] or cell[:10]


def plain_flag(cell: str) -> bool | None:
    """Whether a flag that can only mean one thing says debit."""
    return _FLAGS.get(word_of(cell))


def flag_says_debit(cell: str) -> bool | None:
    return _FLAGS.get(word_of(cell), _KINDS.get(word_of(cell)))


def are_plain_flags(cells: set[str]) -> bool:
    words = {word_of(cell) for cell in cells}
    return bool(words) and (
        any(words <= set(pair) for pair in _PAIRS) or words <= {"cr", "dr", "credit", "debit"}
    )


def is_successful(status: str) -> bool:
    return word_of(status) in _SUCCESSFUL


def is_status(cell: str) -> bool:
    return is_successful(cell) or word_of(cell) in _UNFINISHED or says_reversed(cell)


def says_reversed(cell: str) -> bool:
    return len(cell) <= 40 and _REVERSED.search(word_of(cell)) is not None


def says_refund(cell: str) -> bool:
    return len(cell) <= 40 and any(word in word_of(cell) for word in ("refund", "cashback"))
