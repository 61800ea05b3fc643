"""Which lines a coupon reaches, and what it takes off them."""

from collections.abc import Sequence
from enum import StrEnum
from fractions import Fraction

from shop.pricing.basket import Benefit, Item, Promotion
from shop.pricing.rounding import fraction_of, portion, round_together, spread


class Misfit(StrEnum):
    """Why a valid coupon does nothing for this basket."""

    MINIMUM = "minimum"
    PRODUCTS = "products"
    CATEGORIES = "categories"
    EXCLUDED = "excluded"
    NO_SHIPPING = "no_shipping"


def misfit(
    promotion: Promotion, items: Sequence[Item], amounts: Sequence[int], *, delivered: bool
) -> Misfit | None:
    if sum(amounts) < promotion.minimum:
        return Misfit.MINIMUM
    if not any(_named(promotion, item) for item in items):
        return Misfit.PRODUCTS
    if not any(_named(promotion, item) and _in_category(promotion, item) for item in items):
        return Misfit.CATEGORIES
    if not any(_reaches(promotion, item) for item in items):
        return Misfit.EXCLUDED
    if promotion.benefit is Benefit.FREE_SHIPPING and not delivered:
        return Misfit.NO_SHIPPING
    return None


def shares_off(promotion: Promotion, items: Sequence[Item], amounts: Sequence[int]) -> list[int]:
    """Each line's share of the discount. No share is more than what is left of its line."""
    reached = [
        amount if _reaches(promotion, item) else 0
        for item, amount in zip(items, amounts, strict=True)
    ]
    match promotion.benefit:
        case Benefit.PERCENTAGE:
            shares = portion(reached, fraction_of(promotion.percent))
        case Benefit.FIXED:
            shares = spread(min(promotion.amount, sum(reached)), reached)
        case Benefit.PER_SEAT:
            shares = round_together(
                [
                    min(Fraction(amount), promotion.amount * Fraction(item.quantity))
                    for item, amount in zip(items, reached, strict=True)
                ]
            )
        case Benefit.FREE_SHIPPING:
            shares = [0] * len(items)
    if promotion.cap is not None and sum(shares) > promotion.cap:
        return spread(promotion.cap, reached)
    return shares


def _named(promotion: Promotion, item: Item) -> bool:
    if not promotion.product_ids and not promotion.plan_ids:
        return True
    return item.product_id in promotion.product_ids or item.plan_id in promotion.plan_ids


def _in_category(promotion: Promotion, item: Item) -> bool:
    return not promotion.category_ids or item.category_id in promotion.category_ids


def _reaches(promotion: Promotion, item: Item) -> bool:
    return (
        _named(promotion, item)
        and _in_category(promotion, item)
        and item.product_id not in promotion.excluded_product_ids
        and item.category_id not in promotion.excluded_category_ids
    )
