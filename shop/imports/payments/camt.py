"""ISO 20022 statements: CAMT.053, and the reports 052 and 054 that have the same entries."""

import io
import re
from collections.abc import Iterator
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import iterparse
from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.payments.bank_files import REVERSED, BankFile
from shop.imports.tables import Unreadable
from shop.imports.tables.table import quoted

_STATEMENTS = ("Stmt", "Rpt", "Ntfctn")
_AMOUNT = re.compile(r"\+?([0-9]{1,18}(\.[0-9]{0,5})?|\.[0-9]{1,5})")
_DEEPEST = 40
# Held at one time: an entry is let go once it has been read.
_MOST_ELEMENTS = 500_000
_LONGEST_TAG = re.compile(rb"<[^<]{100000}")
_REMITTANCE = ("RmtInf/Ustrd", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/AddtlRmtInf")
_DETAILS = ("RmtInf/Strd/RfrdDocInf/Nb", "Refs/EndToEndId", "AddtlTxInf")


def read_camt(data: bytes, file: BankFile) -> None:
    balances: dict[str, Decimal] = {}
    first_row = file.next_row
    for element in _parts(data):
        if element.tag == "Ntry":
            try:
                _add_entry(element, file)
            except Unreadable as error:
                file.report(error.message)
        elif element.tag == "Bal":
            _note_balance(element, balances)
        else:
            file.close(first_row, balances.get("OPBD", balances.get("PRCD")), balances.get("CLBD"))
            balances, first_row = {}, file.next_row


def _parts(data: bytes) -> Iterator[Element]:
    """Each entry, balance and statement as it ends, without namespaces."""
    damaged = Refusal(_("This CAMT file is damaged or cut short. Download it again."))
    if _LONGEST_TAG.search(data):
        raise damaged
    path: list[tuple[Element, int]] = []
    held = 0
    try:
        for event, element in iterparse(
            io.BytesIO(data.lstrip()), ("start", "end"), forbid_dtd=True
        ):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                path.append((element, held))
                held += 1 + len(element.attrib)
                if len(path) > _DEEPEST or held > _MOST_ELEMENTS:
                    raise Refusal(_("An entry of this CAMT file is too large. Download it as CSV."))
                continue
            _element, held_before = path.pop()
            in_statement = bool(path) and path[-1][0].tag in _STATEMENTS
            if element.tag in _STATEMENTS or (in_statement and element.tag in ("Ntry", "Bal")):
                yield element
                element.clear()
                held = held_before + 1
    except (ParseError, ValueError, LookupError):
        raise damaged from None


def _note_balance(element: Element, balances: dict[str, Decimal]) -> None:
    if _AMOUNT.fullmatch(written := _text(element, "Amt")):
        sign = -1 if _text(element, "CdtDbtInd") == "DBIT" else 1
        balances[_text(element, "Tp/CdOrPrtry/Cd")] = sign * Decimal(written)


def _add_entry(entry: Element, file: BankFile) -> None:
    size, currency = _amount(entry.find("Amt"))
    is_debit = _is_debit(_text(entry, "CdtDbtInd"))
    details = entry.findall("NtryDtls/TxDtls")
    if parts := _batch(details, -size if is_debit else size, currency, is_debit=is_debit):
        for detail, value in parts:
            _add(file, entry, [detail], value, currency, _text(detail, "Refs/AcctSvcrRef"))
    else:
        own_id = _text(entry, "AcctSvcrRef")
        if len(details) == 1:
            own_id = own_id or _text(details[0], "Refs/AcctSvcrRef")
        _add(file, entry, details, -size if is_debit else size, currency, own_id)


def _batch(
    details: list[Element], total: Decimal, currency: str, *, is_debit: bool
) -> list[tuple[Element, Decimal]]:
    """The transfers that the bank booked as one, if their amounts make up the entry's."""
    parts = []
    for detail in details if len(details) > 1 else ():
        amounts = (
            detail.find(path) for path in ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
        )
        amount = next((a for a in amounts if a is not None and a.get("Ccy") == currency), None)
        if amount is None:
            return []
        mark = _text(detail, "CdtDbtInd")
        sign = -1 if (_is_debit(mark) if mark else is_debit) else 1
        parts.append((detail, sign * _amount(amount)[0]))
    return parts if sum(value for _detail, value in parts) == total else []


def _add(
    file: BankFile, entry: Element, details: list[Element], value: Decimal, currency: str, id_: str
) -> None:
    party = "RltdPties/Cdtr" if value < 0 else "RltdPties/Dbtr"
    paths = (*_REMITTANCE, f"{party}/Nm", f"{party}/Pty/Nm", *_DETAILS)
    found = [each for detail in details for path in paths for each in detail.iterfind(path)]
    texts = [(each.text or "").strip() for each in [*found, *entry.iterfind("AddtlNtryInf")]]
    status = _text(entry, "Sts", "Sts/Cd", "Sts/Prtry")
    is_returned = len(details) == 1 and details[0].find("RtrInf") is not None
    if is_returned or _text(entry, "RvslInd").lower() in ("true", "1"):
        status = REVERSED
    accounts = (f"{party}Acct/Id/IBAN", f"{party}Acct/Id/Othr/Id")
    file.add(
        _text(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")[:10],
        abs(value),
        currency,
        is_debit=value < 0,
        text="\n".join(text for text in dict.fromkeys(texts) if text not in ("", "NOTPROVIDED")),
        transaction_id=id_,
        sender=_text(details[0], *accounts) if len(details) == 1 else "",
        status="Pending" if status == "PDNG" else status,
    )


def _amount(element: Element | None) -> tuple[Decimal, str]:
    written = "" if element is None else (element.text or "").strip()
    if element is None or not _AMOUNT.fullmatch(written):
        raise Unreadable(_("%(cell)s is not an amount.", cell=quoted(written)))
    return Decimal(written), element.get("Ccy", "")


def _is_debit(mark: str) -> bool:
    if mark not in ("CRDT", "DBIT"):
        raise Unreadable(_("This row does not say whether the money came in or went out."))
    return mark == "DBIT"


def _text(element: Element, *paths: str) -> str:
    return next(filter(None, ((element.findtext(path) or "").strip() for path in paths)), "")
