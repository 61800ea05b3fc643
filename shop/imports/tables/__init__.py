"""The one reader of CSV, Excel and HTML tables, and of the amounts and dates in them.

    table = read_table(read_limited(stream), headings=["date", "amount"])
    amount, day = table.column("amount", "deposit amt"), table.column("date")
    mark = decimal_mark_of(table.values(amount), currency="INR")
    order = date_order_of(table.values(day), usual=usual_date_order("IN"))
    problems = list(table.problems)
    for row in table.rows:
        try:
            book(read_amount(row[amount], mark, currency="INR"), read_date(row[day], order))
        except Unreadable as error:
            problems.append(Problem(row.number, error.message))

A file that cannot be read at all raises `Refusal`; one bad cell raises `Unreadable`.
"""

from shop.imports.tables.amounts import Amount, DecimalMark, decimal_mark_of, read_amount
from shop.imports.tables.dates import DateOrder, date_order_of, read_date, usual_date_order
from shop.imports.tables.decoding import decode
from shop.imports.tables.limits import MAX_BYTES, MAX_ROWS, read_limited
from shop.imports.tables.reading import read_table
from shop.imports.tables.table import Problem, Row, Table, Unreadable, heading_key

__all__ = [
    "MAX_BYTES",
    "MAX_ROWS",
    "Amount",
    "DateOrder",
    "DecimalMark",
    "Problem",
    "Row",
    "Table",
    "Unreadable",
    "date_order_of",
    "decimal_mark_of",
    "decode",
    "heading_key",
    "read_amount",
    "read_date",
    "read_limited",
    "read_table",
    "usual_date_order",
]
