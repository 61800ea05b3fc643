"""Text that holds many messages."""

import re
from collections.abc import Iterator
from itertools import islice

from shop.imports.payments.messages.amounts import sums_in
from shop.imports.payments.messages.direction import tells_of_a_transfer
from shop.imports.payments.messages.ids import has_id
from shop.imports.payments.messages.reading import LONGEST_MESSAGE, plain, read_message
from shop.imports.tables.limits import MAX_ROWS, too_many_rows
from shop.transfers.arrivals import Line, Source

_MOST_LINES = 10 * MAX_ROWS
_SAMPLE = 20_000
_BREAKS = "\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029"
# No line that can hold an id, or open a message, is shorter.
_SHORTEST_TELLING_LINE = 9
_OPENING = re.compile(
    r"You have|Cash (?:In|Out)|Send Money|Payment|Congratulations|Money Received|Credit Alert"
    r"|Dear |Received\b|(?:Cr )?(?:Tk|Rs|INR)\.? ?\d|\w+ Bank Acct|Your (?:a/c|acc)(?!.*\bbal)",
    re.IGNORECASE,
)
_REMARK = re.compile(r"Ref\b|.*\. Ref\b", re.IGNORECASE)
_CELLS = re.compile(r"^[<:{\"]|(?:(?:[;\t|]|,(?![ \d])|(?<!\d),(?=\d)).*){2}", re.MULTILINE)


def read_messages(text: str, source: Source) -> list[Line]:
    if max(map(text.count, _BREAKS)) > _MOST_LINES:
        raise too_many_rows()
    messages = list(islice(_split(text), MAX_ROWS + 1))
    if len(messages) > MAX_ROWS:
        raise too_many_rows()
    return [read_message(each, source, row) for row, each in enumerate(messages, 1)]


def looks_like_messages(text: str) -> bool:
    """As opposed to a statement, whose rows may quote a message but do not begin with one."""
    sample = text[:_SAMPLE]
    has_cells = any(_CELLS.search(line[:200]) for line in sample.splitlines()[:20])
    return any(
        (_OPENING.match(message) and sums_in(message))
        or (not has_cells and tells_of_a_transfer(message) and has_id(message))
        for message in (plain(each[:LONGEST_MESSAGE]) for each in _split(sample, eager=False))
    )


def _split(text: str, *, eager: bool = True) -> Iterator[str]:
    """At blank lines, and where a new message opens straight after one that is whole."""
    lines: list[str] = []
    had_id = is_whole = in_remark = False
    for line in [*text.splitlines(), ""]:
        line = line.strip()
        start = line[:LONGEST_MESSAGE] if len(line) >= _SHORTEST_TELLING_LINE else ""
        tells = bool(eager and start) and tells_of_a_transfer(start)
        may_end = had_id or (is_whole and not in_remark)
        opens = may_end and (tells or (had_id and _OPENING.match(start)))
        if lines and (not line or opens):
            yield "\n".join(lines)
            lines, had_id, is_whole, in_remark = [], False, False, False
        if line:
            lines.append(line)
        if start:
            had_id, is_whole = had_id or has_id(start), is_whole or tells
            in_remark = in_remark or bool(_REMARK.match(start))
