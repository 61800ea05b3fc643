"""What a product file says, before it is compared with the catalogue."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from shop.imports.tables import Problem, Row, Unreadable


@dataclass(slots=True)
class VariantDraft:
    row: int
    # By column of `Variant`. What the file does not set is absent, and stays as it is.
    values: dict[str, Any]
    # The stock is still the figure that was exported, so it is news only to a new variant.
    stock_is_old: bool = False
    # The address of its own picture.
    picture: str = ""


@dataclass(slots=True)
class ProductDraft:
    row: int
    # By column of `Product`, with `category` as a name.
    values: dict[str, Any]
    handle: str = ""
    variants: list[VariantDraft] = field(default_factory=list)
    pictures: list[str] = field(default_factory=list)


@dataclass
class ProductFile:
    layout: str
    products: list[ProductDraft] = field(default_factory=list)
    # One problem stops the whole import. Warnings do not.
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def warn(self, row: Row, message: str) -> None:
        self.warnings.append(Problem(row.number, message))

    @contextmanager
    def reporting(self, row: Row) -> Iterator[None]:
        try:
            yield
        except Unreadable as error:
            self.problems.append(Problem(row.number, error.message))
