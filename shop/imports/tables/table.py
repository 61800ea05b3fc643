"""What a file holds once it has been read."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.text import fold


class Unreadable(Refusal):
    """One cell makes no sense. The message quotes it and says why."""


class Number(str):
    """A workbook's numeric cell: a point in it is a decimal point, whatever the locale."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Problem:
    row: int
    message: str


@dataclass(frozen=True, slots=True)
class Row:
    """`number` is the one a spreadsheet shows. Cells are trimmed text."""

    number: int
    cells: list[str]

    def __getitem__(self, column: int | None) -> str:
        """A column that the file lacks (None) reads as empty."""
        return "" if column is None or column >= len(self.cells) else self.cells[column]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(slots=True)
class Table:
    headings: list[str]
    heading_row: int
    rows: list[Row] = field(default_factory=list)
    # Rows with the wrong number of cells. They are not in `rows`.
    problems: list[Problem] = field(default_factory=list)
    # Titles, repeated headings and footers. Empty rows are dropped.
    skipped: list[Row] = field(default_factory=list)
    # What the reader had to assume, such as a code page. Show these to the user.
    notes: list[str] = field(default_factory=list)
    # The rows that `problems` speak of.
    misfits: list[Row] = field(default_factory=list)

    @property
    def has_headings(self) -> bool:
        return self.heading_row > 0

    def columns(self, name: str) -> list[int]:
        key = heading_key(name)
        return [index for index, text in enumerate(self.headings) if heading_key(text) == key]

    def column(self, *names: str) -> int | None:
        """The column under the first of `names` that the file has.

        Case, spacing and punctuation do not count. Refuses two that share a name and differ.
        """
        for name in names:
            if found := self.columns(name):
                if any(row[other] != row[found[0]] for other in found[1:] for row in self.rows):
                    message = _("Two columns are headed “%(name)s”. Rename or remove one.")
                    raise Refusal(message % {"name": self.headings[found[0]]})
                return found[0]
        return None

    def examples(self, column: int) -> list[str]:
        """A few of its values, by which staff can tell what it holds."""
        cells = (row[column][:80] for row in self.rows[:200])
        return list(dict.fromkeys(filter(None, cells)))[:3]

    def values(self, *columns: int | None) -> Iterator[str]:
        """Every filled cell of these columns."""
        return (cell for row in self.rows for column in columns if (cell := row[column]))


def heading_key(text: str) -> str:
    """`Chq./Ref.No.` and `chq ref no` are the same heading."""
    return "".join(char for char in fold(text[:200]) if unicodedata.category(char)[0] in "LMN")


def quoted(text: str) -> str:
    """A cell as it appears in a message."""
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"
