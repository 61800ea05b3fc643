"""The transaction id in a message, and whether the payer could have written it."""

import re
from dataclasses import dataclass

from shop.imports.payments.messages.amounts import Sum, sums_in
from shop.imports.payments.messages.direction import tells_of_a_transfer
from shop.imports.payments.messages.payers import ADDRESS, REMARK, WALLET_REMARK

_WALLET_ID = re.compile(
    r"\b(?P<label>Trx|Txn|Trans(?:action)?|Tx)[ .]?(?:ID|No)\b[ :.#-]*(?:is )?"
    r"(?P<id>(?=[A-Z]*\d)[A-Z0-9]{6,40}|(?-i:[A-Z]{8,10}))\b",
    re.IGNORECASE | re.ASCII,
)
_BANK_ID = re.compile(
    r"(?<![a-z])(?P<label>UPI|IMPS|NEFT|RTGS|UTR|RRN|Ref(?:erence)?|Txn|Trxn|Tran(?:saction)?)"
    r"(?:[ .:#/*(-]|Ref(?:erence)?|No|Num(?:ber)?|ID|is|Txn|Transaction|CR(?:EDIT)?\b|P2[AMP]\b"
    r"|(?<=/)[A-Z]{2,6}(?=/)){0,12}"
    # A word of the label never takes an id's first letters, as "ID" would from IDFBH26103000123.
    r"(?:(?=\d)|(?<![a-z])(?!(?-i:No|Id|Ref|Num)))"
    r"(?P<id>(?![A-Z]{4}0[A-Z0-9]{6}\b|\w*XX)(?=(?:[A-Z]*\d){6})[A-Z0-9]{6,30})(?![\w@*])",
    re.IGNORECASE | re.ASCII,
)
# Twelve digits for UPI and IMPS; a bank's letters and then digits for NEFT and RTGS.
_ID_SHAPED = re.compile(
    r"(?<![\w*+])(?P<id>\d{12}|(?!X)[A-Z]{1,6}\d[A-Z\d]{3,8}\d{7,12})(?![\w@*])"
)
_OTHER_NUMBER = re.compile(
    r"(?:a/c|acct?|account|mobile|mob|call|sms|to|dial|or|whatsapp)\b[ .:]*(?:no[ .:]*)?$", re.I
)
_NARRATION = re.compile(r"\b(?:UPI|IMPS|NEFT|RTGS)\b.*[/*-] ?$", re.IGNORECASE)
_PATH = re.compile(r"\b(?:UPI|IMPS)/(?:\w{2,6}/)?$", re.IGNORECASE)
_BEFORE_A_NAME = re.compile(r"\b(?:from|frm|by|sender|payer|UPI|IMPS|NEFT|RTGS)\b|@", re.IGNORECASE)
_ANOTHER_OPENS = re.compile(
    r"\b(?:received|cash in|cash out|send money)\b.{0,20}(?:Tk|BDT)|\d received from", re.I
)
_BKASH_CLOSES = re.compile(r"\bFee\b(?!.*\d:\d\d)", re.IGNORECASE)
_SHORTEST = {"TRX": 10, "TXN": 8, "UPI": 12, "IMPS": 12, "RRN": 12}


@dataclass(frozen=True, slots=True)
class Id:
    text: str
    label: str
    # Where its label starts.
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Finding:
    likeliest: Id | None = None
    is_certain: bool = False
    runs_on: bool = False


def has_id(text: str) -> bool:
    return bool(_WALLET_ID.search(text) or _BANK_ID.search(text))


def find_id(text: str, moved: Sum | None) -> Finding:
    if moved is None:
        return Finding(next(iter(_ids(_WALLET_ID, text) or _bank_ids(text)), None))
    return (_in_wallet_message if moved.currency == "BDT" else _in_bank_alert)(text, moved)


def _in_wallet_message(text: str, moved: Sum) -> Finding:
    """The payer's remark comes before the id, so after a remark only the last id counts."""
    if not (found := _ids(_WALLET_ID, text)):
        return Finding()
    first, last = found[0], found[-1]
    remark = WALLET_REMARK.search(text, 0, first.start)
    between = text[first.end : last.start]
    if (
        (first != last and (not remark or tells_of_a_transfer(between)))
        or _ANOTHER_OPENS.search(text, moved.end + 1, last.start)
        or sums_in(text[moved.end : remark.start() if remark else first.start])
    ):
        return Finding(first, runs_on=True)
    # In a bKash message cut off before its id and time, the fee follows what the payer typed.
    within_remark = remark and last.label == "TRX" and _BKASH_CLOSES.search(text, last.end)
    return Finding(last, is_certain=not within_remark and not _is_cut_short(last, text))


def _in_bank_alert(text: str, moved: Sum) -> Finding:
    """The payer's name may come before the id, so among several only one ahead of it counts."""
    if not (found := _bank_ids(text)):
        return Finding()
    first, alone = found[0], len({each.text for each in found}) == 1
    if sums_in(text[moved.end : first.start]) or (
        not alone and tells_of_a_transfer(text[max(first.end, moved.end) :])
    ):
        return Finding(first, runs_on=True)
    is_ahead = _opens_the_narration(text, moved, first)
    is_named = bool(first.label or _NARRATION.search(text, 0, first.start))
    in_remark = REMARK.search(text, moved.end, first.start)
    if (is_ahead or (alone and is_named)) and not in_remark:
        return Finding(first, is_certain=not _is_cut_short(first, text))
    last_labelled = next((each for each in reversed(found) if each.label), first)
    return Finding(first if _is_in_a_path(text, first) else last_labelled)


def _opens_the_narration(text: str, moved: Sum, found: Id) -> bool:
    """As in `UPI/P2A/id/name`, with nothing before it that could introduce a name."""
    return _is_in_a_path(text, found) and not _BEFORE_A_NAME.search(text, moved.end, found.start)


def _is_in_a_path(text: str, found: Id) -> bool:
    return bool(_PATH.match(text, found.start, found.end - len(found.text)))


def _bank_ids(text: str) -> list[Id]:
    text = ADDRESS.sub(lambda address: "@" * len(address[0]), text)
    labelled = _ids(_BANK_ID, text)
    ends = {each.end for each in labelled}
    bare = [
        Id(found["id"], "", *found.span())
        for found in _ID_SHAPED.finditer(text)
        if found.end() not in ends
        and not _OTHER_NUMBER.search(text, max(0, found.start() - 20), found.start())
    ]
    return sorted(labelled + bare, key=lambda each: each.start)


def _ids(pattern: re.Pattern[str], text: str) -> list[Id]:
    return [Id(m["id"], m["label"].upper(), *m.span()) for m in pattern.finditer(text)]


def _is_cut_short(found: Id, text: str) -> bool:
    return found.end == len(text) and len(found.text) < _SHORTEST.get(found.label, 0)
