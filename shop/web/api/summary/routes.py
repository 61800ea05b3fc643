from dataclasses import replace
from fractions import Fraction
from functools import partial

from shop.carts.selection import Selection
from shop.carts.store import find_cart
from shop.catalog.browsing import suggestions
from shop.catalog.models import Pack, Product
from shop.core.money import round_half_up
from shop.coupons.models import LONGEST_CODE
from shop.pricing.quote import QuoteLine
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.lines import Line, load_lines
from shop.sales.quoting.obstacles import EmptyCart
from shop.sales.quoting.preview import Preview
from shop.sales.quoting.repricing import try_code
from shop.sales.quoting.term_cards import TermCard, term_cards
from shop.shops.current import current_shop
from shop.web.api.callers import Who, caller
from shop.web.api.dialects import SUMMARY, ApiError, Invalid
from shop.web.api.routes import Api
from shop.web.api.shapes import as_number, image_url, percent_of, plain
from shop.web.api.summary import shapes
from shop.web.api.summary.shapes import SummaryAnswer, SummaryChoices, VariantType
from shop.web.sessions import visitor

api = Api("summary", SUMMARY)

_PATH = "/api/v1/checkout/page-summary"
_POST_SINCE = 1766620800
_DEFAULT_DAYS = 180
_PACKS: dict[VariantType, Pack] = {"SACHETS": Pack.SACHETS, "STAND_UP_POUCH": Pack.POUCH}
_VARIANTS: dict[Pack | None, VariantType] = {pack: name for name, pack in _PACKS.items()}
_PLAN_KEYS = {30: "thirtyDays", 60: "sixtyDays", 90: "ninetyDays", 180: "oneEightyDays"}


@api.route("POST", _PATH, Who.CUSTOMER, preview=True)
def page_summary(body: SummaryChoices) -> SummaryAnswer:
    """Price the customer's cart

    Nothing is stored or used up. A bad coupon answers 200 with `coupon.isValid` false.
    """
    _check(body)
    if (cart := find_cart(caller(), None)) is None or not cart.selection.items:
        raise EmptyCart
    code = body.coupon_code or cart.selection.coupon_code
    selection = replace(_as_asked(cart.selection, body), coupon_code="")
    tried = try_code(selection, code, Buyer.of(caller()), visitor=visitor())
    seen, refusal = tried.preview, tried.code_refusal
    coupon = shapes.SummaryCoupon(
        code=code.upper(),
        is_valid=refusal is None,
        discount_amount=0 if refusal else as_number(seen.quote.coupon_discount, seen.currency),
        message=refusal.message if refusal else "Coupon applied successfully",
    )
    lines = zip(seen.lines, seen.quote.lines, strict=True)
    others = suggestions([choice.product_id for choice in selection.items])
    summary = shapes.Summary(
        cart=shapes.SummaryCart(items=[_item(seen, *pair, body.variant_type) for pair in lines]),
        subscription_plans=[_plan(card, seen.currency) for card in term_cards(seen)],
        pricing=_pricing(seen),
        coupon=coupon if code else None,
        suggested_products=[_suggestion(product, body.variant_type) for product in others],
    )
    return SummaryAnswer(success=True, data=summary)


@api.route("GET", _PATH, Who.CUSTOMER, deprecated_since=_POST_SINCE)
def page_summary_by_query(query: SummaryChoices) -> SummaryAnswer:
    """Price the customer's cart, the old way"""
    return page_summary(query)


def _check(asked: SummaryChoices) -> None:
    wrong, days = {}, [str(term.days) for term in current_shop().supply_terms]
    if asked.variant_type == "SACHETS":
        if asked.plan_duration_days is not None and str(asked.plan_duration_days) not in days:
            either = f"{', '.join(days[:-1])}, or {days[-1]}" if days[2:] else " or ".join(days)
            wrong["planDurationDays"] = f"Plan duration must be {either} days"
        if asked.capsule_count is not None:
            wrong["capsuleCount"] = "Capsule count is not allowed for SACHETS"
    else:
        if asked.plan_duration_days is not None:
            wrong["planDurationDays"] = "Plan duration is not allowed for STAND_UP_POUCH"
        if asked.capsule_count not in (30, 60):
            wrong["capsuleCount"] = "Capsule count must be 30 or 60"
    if asked.coupon_code and not 3 <= len(asked.coupon_code) <= LONGEST_CODE:
        wrong["couponCode"] = f"Coupon code must be 3 to {LONGEST_CODE} characters"
    if wrong:
        raise Invalid(wrong)


def _as_asked(selection: Selection, asked: SummaryChoices) -> Selection:
    """A product without the chosen pack keeps the one that it has."""
    lines, _withdrawn = load_lines(selection.items, None, current_shop().country)
    if not lines:
        raise ApiError(404, "No valid products found in cart")
    pack, swaps = _PACKS[asked.variant_type], {}
    for line in lines:
        fitting = [
            option.variant_id
            for option in line.pack_options
            if option.pack is pack and asked.capsule_count in (None, option.capsules)
        ]
        if line.choice and fitting and line.choice.variant_id not in fitting:
            swaps[line.choice.id] = fitting[0]
    days = asked.plan_duration_days or _DEFAULT_DAYS
    return replace(selection.with_variants(swaps), term_days=days)


def _item(seen: Preview, line: Line, priced: QuoteLine, asked: VariantType) -> shapes.SummaryItem:
    quantity = int(line.item.quantity)
    discounted = round_half_up(Fraction(priced.subtotal - priced.plan_discount, quantity))
    term = seen.term if line.item.is_supply else None
    return shapes.SummaryItem(
        product_id=line.product_uid,
        title=line.title,
        image=image_url(line.picture),
        variant=_VARIANTS.get(line.pack, asked),
        quantity=quantity,
        base_plan_price=shapes.BasePlanPrice(
            currency=seen.currency,
            amount=as_number(priced.unit_price, seen.currency),
            discounted_price=as_number(discounted, seen.currency),
            plan_type=f"{term.days} Day Plan" if term else "One-time purchase",
        ),
        membership_discount=as_number(priced.member_discount, seen.currency),
    )


def _plan(card: TermCard, currency: str) -> shapes.SupplyPlan:
    money, term = partial(as_number, currency=currency), card.term
    return shapes.SupplyPlan(
        plan_key=_PLAN_KEYS.get(term.days, f"days{term.days}"),
        label=f"{term.days} Day Plan",
        duration_days=term.days,
        capsule_count=card.capsules,
        total_amount=money(card.full_price),
        discounted_price=money(card.per_delivery),
        save_percentage=plain(term.discount_percent),
        supplements_count=card.capsules,
        per_month_amount=money(card.per_month),
        per_delivery_amount=money(card.per_delivery),
        features=list(term.features),
        is_recommended=term.recommended,
        is_selected=card.selected,
    )


def _pricing(seen: Preview) -> shapes.SummaryPricing:
    money, priced = partial(as_number, currency=seen.currency), seen.quote
    saved = priced.plan_discount + priced.member_discount + priced.coupon_discount
    largest = max(priced.lines, key=lambda line: line.subtotal)
    return shapes.SummaryPricing(
        subtotal=money(priced.subtotal),
        plan_discount=money(priced.plan_discount),
        plan_discount_percentage=plain(seen.basket.term.discount_percent),
        membership_discount_total=money(priced.member_discount),
        coupon_discount_amount=money(priced.coupon_discount),
        shipping_amount=money(priced.shipping),
        tax_amount=money(priced.tax),
        tax_rate=plain(largest.tax_percent / 100),
        tax_included=priced.tax_included,
        total_amount=money(priced.subtotal),
        total_discounted_price=money(priced.subtotal - priced.plan_discount),
        total_discount_amount=money(saved),
        save_percentage=percent_of(saved, priced.subtotal),
        grand_total=money(priced.total),
        currency=seen.currency,
    )


def _suggestion(product: Product, asked: VariantType) -> shapes.Suggestion:
    variant = min(product.offered, key=lambda each: (each.pack is not _PACKS[asked], each.price))
    return shapes.Suggestion(
        product_id=product.uid,
        title=product.title,
        image=image_url(next(iter(product.pictures), None)),
        price=as_number(variant.price, current_shop().currency),
        variant=_VARIANTS.get(variant.pack, asked),
    )
