"""What importing a file would change. The preview shows a plan, and the import writes one."""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, field
from enum import StrEnum

from flask_babel import gettext as _

from shop.catalog.models import Listing, Pack
from shop.catalog.pictures import Tie, ties_for
from shop.core.text import fold
from shop.imports.products.drafts import ProductDraft, ProductFile, VariantDraft
from shop.imports.products.stored import Catalogue, Values, pair_variants
from shop.imports.tables import Problem, Unreadable
from shop.subscriptions.supplies import supplies_by_variant

# The variants that each picture shows, by its address.
Ties = dict[str, tuple[Tie, ...]]


class Outcome(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"


@dataclass(slots=True)
class Change:
    # Empty for a new record.
    before: Values
    values: Values

    @property
    def after(self) -> Values:
        return self.before | self.values


@dataclass(slots=True)
class ProductChange(Change):
    row: int
    variants: list[Change]
    pictures: list[str]
    ties: Ties = field(default_factory=dict)

    @property
    def outcome(self) -> Outcome:
        if not self.before:
            return Outcome.NEW
        changed = self.values or any(variant.values for variant in self.variants)
        return Outcome.CHANGED if changed else Outcome.UNCHANGED


@dataclass
class Plan:
    file: ProductFile
    problems: list[Problem]
    products: list[ProductChange] = field(default_factory=list)
    # Variants whose stock the file only repeats.
    same_stock: list[int] = field(default_factory=list)
    # The file's own, and those that only the catalogue shows.
    warnings: list[Problem] = field(default_factory=list)


def plan_import(
    file: ProductFile,
    *,
    keep_stock: Set[int] = frozenset(),
    at_work: Callable[[], None] = lambda: None,
) -> Plan:
    """`keep_stock` is an earlier preview's `same_stock`: sales since then must not be undone."""
    plan, catalogue = Plan(file, list(file.problems), warnings=list(file.warnings)), Catalogue()
    catalogue.reserve({draft.handle for draft in file.products})
    rows_by_variant: dict[int, int] = {}
    for draft in file.products:
        at_work()
        try:
            stored = catalogue.find(draft) or {}
            variants = catalogue.variants[stored["id"]] if stored else []
            change = _product_change(draft, stored, variants, catalogue)
        except Unreadable as error:
            plan.problems.append(Problem(draft.row, error.message))
            continue
        drafts = [each.values for each in draft.variants]
        pairs = pair_variants(drafts, variants) if variants else [None] * len(drafts)
        for variant, before in zip(draft.variants, pairs, strict=True):
            if problem := _obstacle(variant, before, draft, variants, rows_by_variant):
                plan.problems.append(Problem(variant.row, problem))
            else:
                change.variants.append(_variant_change(variant, before or {}, plan, keep_stock))
        if change.variants:
            change.ties = _ties(draft, pairs, variants)
            if retired := _retired(draft, pairs, variants):
                change.variants += retired
                message = _("This product gets options, so its variant without any goes off sale.")
                plan.warnings.append(Problem(draft.row, message))
            plan.products.append(change)
    _mind_supplies(plan)
    plan.problems.sort(key=lambda problem: problem.row)
    return plan


def _mind_supplies(plan: Plan) -> None:
    sachets = [
        (product, variant)
        for product in plan.products
        for variant in product.variants
        if variant.before.get("pack") == Pack.SACHETS
    ]
    counts = supplies_by_variant() if sachets else {}
    for product, variant in sachets:
        if not (count := counts.get(variant.before["id"])):
            continue
        unlisted = product.values.get("listing", Listing.PUBLISHED) != Listing.PUBLISHED
        said = f"Live supplies with this: {count}."
        if "pack" in variant.values:
            plan.problems.append(Problem(product.row, f"{said} It has to stay sachets."))
        elif unlisted or variant.values.get("archived"):
            plan.warnings.append(Problem(product.row, f"{said} They will no longer get it."))
        elif "price" in variant.values:
            plan.warnings.append(Problem(product.row, f"{said} They will renew at the new price."))


def _ties(draft: ProductDraft, pairs: Sequence[Values | None], stored: list[Values]) -> Ties:
    if not any(variant.picture for variant in draft.variants):
        return {}
    shown = defaultdict(list)
    among = [each["options"] for each in stored if not each["archived"] and each not in pairs]
    for variant, before in zip(draft.variants, pairs, strict=True):
        if options := ((before or {}) | variant.values).get("options"):
            shown[variant.picture].append(options)
            among.append(options)
    return {
        address: ties_for(variants, among) if len(variants) < len(among) else ()
        for address, variants in shown.items()
        if address
    }


def _retired(
    draft: ProductDraft, pairs: Sequence[Values | None], stored: list[Values]
) -> list[Change]:
    """A product that gets its first options no longer sells the variant that had none."""
    offered = [each for each in stored if not each["archived"]]
    if len(offered) != 1 or offered[0]["options"] or offered[0] in pairs:
        return []
    has_options = all("options" in variant.values for variant in draft.variants)
    return [Change(offered[0], {"archived": True})] if has_options else []


def _differing(values: Values, before: Values) -> Values:
    return {name: value for name, value in values.items() if before.get(name, ...) != value}


def _product_change(
    draft: ProductDraft, stored: Values, variants: list[Values], catalogue: Catalogue
) -> ProductChange:
    values = _differing(draft.values, stored)
    if not stored:
        if "title" not in values:
            raise Unreadable(_("The name is missing, and no product has this SKU or handle."))
        values["slug"] = draft.handle or catalogue.new_slug(values["title"])
        return ProductChange({}, values, draft.row, [], draft.pictures)
    if "category" in values and fold(values["category"]) == fold(stored["category"] or ""):
        del values["category"]
    if len(variants) > 1 and not draft.handle and "options" not in draft.variants[0].values:
        # A row such as "Tea, large" names one variant, not the product.
        values.pop("title", None)
    own = [picture.name for picture in stored["pictures"]]
    pictures = [url for url in draft.pictures if not any(name in url for name in own)]
    return ProductChange(stored, values, draft.row, [], pictures)


def _obstacle(
    variant: VariantDraft,
    before: Values | None,
    product: ProductDraft,
    stored: list[Values],
    rows_by_variant: dict[int, int],
) -> str | None:
    if before:
        if (earlier := rows_by_variant.setdefault(before["id"], variant.row)) != variant.row:
            return _("This repeats row %(row)d. Give it its own SKU or options.", row=earlier)
    elif "price" not in variant.values:
        return _("The price is missing, and the shop does not have this variant yet.")
    elif stored and len(product.variants) == 1 and not variant.values.keys() & {"options", "pack"}:
        return _("This product has several variants. Give the SKU or the options of one.")
    return None


def _variant_change(draft: VariantDraft, before: Values, plan: Plan, keep: Set[int]) -> Change:
    values = _differing(draft.values, before)
    if before and "stock" in draft.values:
        if "stock" not in values:
            plan.same_stock.append(before["id"])
        elif draft.stock_is_old or before["id"] in keep:
            del values["stock"]
    return Change(before, values)
