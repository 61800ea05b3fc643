"""Rows of the tables in a web page, which some banks save under the name .xls.

`html.parser` takes quadratic time on tags that never close, so the tags are found here.
"""

import codecs
import re
from collections.abc import Iterator
from html import unescape

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.tables import limits
from shop.imports.tables.table import Row

_OPENING = re.compile(
    r"\s*+<(!doctype|!--|\?xml|html|head|body|table|meta|style|div|link|script|form|center)", re.I
)
_CHARSET = re.compile(rb"<meta[^<>]{0,200}charset=[\"']?([\w-]{1,30})", re.IGNORECASE)
_TAG = re.compile(r"<!--|<(/?)([a-zA-Z!?][\w:]*+)([^<>]*+)>")
_UNSEEN = {
    None: re.compile("-->"),
    "script": re.compile("</script", re.IGNORECASE),
    "style": re.compile("</style", re.IGNORECASE),
}
_SPAN = re.compile(r"\b(col|row)span\s{0,9}=\s{0,9}[\"']?([0-9]{1,6})", re.IGNORECASE)
_LONG_ENTITY = re.compile(r"&#[xX]?[0-9a-fA-F]{9,}")
_BREAKS = {"br", "p", "div", "li"}


def is_markup(text: str) -> bool:
    return _OPENING.match(text) is not None


def declared_encoding(data: bytes) -> str | None:
    """A page's own code page. A claim of Unicode or Latin-1 is often false, and is not taken."""
    if not data[:200].lstrip().startswith(b"<") or not (named := _CHARSET.search(data[:4096])):
        return None
    try:
        name = codecs.lookup(named[1].decode()).name
    except LookupError:
        return None
    return name if name.startswith("cp12") and name != "cp1252" else None


def web_page_rows(text: str) -> Iterator[Row]:
    number, grid = 0, 0
    # By column: the last row that a cell from above reaches down to.
    covered: dict[int, int] = {}
    for number, found in enumerate(_cells_by_row(text), 1):
        cells: list[str] = []
        for content, attributes in found:
            while covered.get(len(cells), 0) >= number:
                cells.append("")
            spans = {kind.lower(): int(size) for kind, size in _SPAN.findall(attributes)}
            start, width = len(cells), max(1, spans.get("col", 1))
            if start + width > limits.MAX_COLUMNS:
                raise limits.too_many_columns()
            cells += [content] + [""] * (width - 1)
            if (height := spans.get("row", 1)) > 1:
                covered |= dict.fromkeys(range(start, start + width), number + height - 1)
        if (grid := grid + len(cells)) > limits.MAX_GRID:
            raise limits.too_many_cells()
        while cells and not cells[-1]:
            cells.pop()
        yield Row(number, cells)
    if not number:
        raise Refusal(
            _("This web page or XML has no table. Open it in a spreadsheet and save it as CSV.")
        )


def _cells_by_row(text: str) -> Iterator[list[tuple[str, str]]]:
    """Each cell's text and attributes. End tags may be missing, and tables nested."""
    row: list[tuple[str, str]] = []
    pieces: list[str] = []
    attributes: str | None = None
    for before, name, is_end, rest in _tags(text):
        if attributes is not None:
            pieces += [before.replace("\n", " "), "\n" if name in _BREAKS else ""]
        if name not in ("td", "th", "tr", "table"):
            continue
        if attributes is not None:
            row.append((_plain("".join(pieces)), attributes))
            if len(row) > limits.MAX_COLUMNS:
                raise limits.too_many_columns()
        pieces, attributes = [], rest if name in ("td", "th") and not is_end else None
        if name in ("tr", "table") and row:
            yield row
            row = []


def _tags(text: str) -> Iterator[tuple[str, str, bool, str]]:
    """The text before each tag, its name, whether it is an end tag, and its attributes."""
    at = 0
    while tag := _TAG.search(text, at):
        name = tag[2] and tag[2].lower()
        yield text[at : tag.start()], name or "", bool(tag[1]), tag[3] or ""
        at = tag.end()
        if name in _UNSEEN and not tag[1]:
            end = _UNSEEN[name].search(text, at)
            at = len(text) if end is None else end.start() if name else end.end()
    if text[at:].strip():
        # It stops inside a cell, perhaps in the middle of an amount.
        yield f"{text[at:]}…", "table", True, ""
    else:
        yield "", "table", True, ""


def _plain(markup: str) -> str:
    lines = unescape(_LONG_ENTITY.sub("", markup)).split("\n")
    return "\n".join(filter(None, (" ".join(line.split()) for line in lines)))
