"""A plan, cut down to what a page shows."""

from collections import Counter
from dataclasses import dataclass
from heapq import nsmallest

from shop.catalog.models import variant_label
from shop.imports.products.planning import Change, Outcome, Plan, ProductChange
from shop.imports.tables import Problem

_MOST_MESSAGES = 500
_MOST_PRODUCTS = 100
_MOST_VARIANTS = 12


@dataclass(frozen=True, slots=True)
class VariantLine:
    label: str
    sku: str
    price: int
    stock: int | None
    old_price: int
    old_stock: int | None


@dataclass(frozen=True, slots=True)
class ProductLine:
    title: str
    outcome: Outcome
    variants: tuple[VariantLine, ...]
    more_variants: int


@dataclass(frozen=True, slots=True)
class Report:
    layout: str = ""
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    variants: int = 0
    pictures: int = 0
    problem_count: int = 0
    problems: tuple[Problem, ...] = ()
    warning_count: int = 0
    warnings: tuple[Problem, ...] = ()
    products: tuple[ProductLine, ...] = ()
    # What staff must say about the columns before the file can be read.
    question: str = ""


def report_of(plan: Plan) -> Report:
    outcomes = Counter(product.outcome for product in plan.products)
    # Changes to what is already on sale matter most.
    rank = {Outcome.CHANGED: 0, Outcome.NEW: 1, Outcome.UNCHANGED: 2}
    shown = nsmallest(_MOST_PRODUCTS, plan.products, key=lambda product: rank[product.outcome])
    return Report(
        layout=plan.file.layout,
        new=outcomes[Outcome.NEW],
        changed=outcomes[Outcome.CHANGED],
        unchanged=outcomes[Outcome.UNCHANGED],
        variants=sum(len(product.variants) for product in plan.products),
        pictures=sum(len(product.pictures) for product in plan.products),
        problem_count=len(plan.problems),
        problems=tuple(plan.problems[:_MOST_MESSAGES]),
        warning_count=len(plan.warnings),
        warnings=tuple(nsmallest(_MOST_MESSAGES, plan.warnings, key=lambda each: each.row)),
        products=tuple(map(_product_line, shown)),
    )


def _product_line(product: ProductChange) -> ProductLine:
    variants = tuple(map(variant_line, product.variants[:_MOST_VARIANTS]))
    more = len(product.variants) - len(variants)
    return ProductLine(product.after["title"], product.outcome, variants, more)


def variant_line(variant: Change) -> VariantLine:
    after = variant.after
    before = variant.before or after
    return VariantLine(
        variant_label(after.get("options", {})),
        after.get("sku", ""),
        after["price"],
        after.get("stock"),
        before["price"],
        before.get("stock"),
    )
