"""Statements in the formats that are not plain text tables."""

import io

import xlwt

from shop.reconciliation.statements import read_statement, statement_table


def reading(text, provider="bank"):
    """As uploaded, with no answers from staff but those remembered."""
    return read_statement(
        statement_table(text.encode() if isinstance(text, str) else text), provider
    )


def amounts(text, provider="bank"):
    """Signed minor units, or None for a row that is reported."""
    lines = [line for line in reading(text, provider).lines if line.arrival or line.problem]
    return [each.arrival and each.arrival.amount * (-1 if each.is_debit else 1) for each in lines]


def xls(*rows):
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Account"), xlwt.easyxf(num_format_str="DD/MM/YY")
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(at, column, value, *([dated] if hasattr(value, "year") else []))
    book.save(saved)
    return saved.getvalue()


def camt(*entries, opening="100.00", closing=None):
    balances = "".join(
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>"
        f'<Amt Ccy="EUR">{amount}</Amt><CdtDbtInd>CRDT</CdtDbtInd></Bal>'
        for code, amount in (("OPBD", opening), ("CLBD", closing))
        if amount
    )
    return (
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt>'
        f"<Stmt>{balances}{''.join(entries)}</Stmt></BkToCstmrStmt></Document>"
    )


def entry(amount, mark="CRDT", *transfers, extra="", status="BOOK"):
    return (
        f'<Ntry><Amt Ccy="EUR">{amount}</Amt><CdtDbtInd>{mark}</CdtDbtInd>{extra}'
        f"<Sts><Cd>{status}</Cd></Sts><BookgDt><DtTm>2026-05-04T09:30:00</DtTm></BookgDt>"
        f"<NtryDtls>{''.join(transfers)}</NtryDtls></Ntry>"
    )


def transfer(amount, text):
    return (
        f'<TxDtls><Refs><EndToEndId>NOTPROVIDED</EndToEndId></Refs><Amt Ccy="EUR">{amount}</Amt>'
        "<RltdPties><Dbtr><Pty><Nm>E Bos</Nm></Pty></Dbtr>"
        "<DbtrAcct><Id><IBAN>NL11TEST0000000007</IBAN></Id></DbtrAcct></RltdPties>"
        f"<RmtInf><Ustrd>{text}</Ustrd></RmtInf></TxDtls>"
    )


def mt940(*fields, closing="C260504EUR100,"):
    opening = [":20:MAY", ":25:NL22TEST0000000001", ":28C:5", ":60F:C260503EUR100,00"]
    return "\r\n".join([*opening, *fields, f":62F:{closing}", "-"])
