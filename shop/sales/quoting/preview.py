"""Prices a selection as it stands now. Nothing is used up or stored."""

import hashlib
from dataclasses import dataclass, field, replace

from flask_babel import gettext as _

from shop.carts.selection import Selection
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.coupons.eligibility import payment_fault, usable_coupon
from shop.coupons.faults import CouponRefused, Fault
from shop.coupons.models import Coupon
from shop.orders.models import OrderKind
from shop.payments.providers import CASH, IN_PERSON, Provider, enabled_providers
from shop.plans.models import PlanKind
from shop.pricing.basket import DAYS_PER_PACK, Basket, Delivery, Promotion
from shop.pricing.quote import Quote, quote
from shop.sales.quoting.agreement import Agreement
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.cash_terms import advance_on, cash_fee
from shop.sales.quoting.charges import taxed_delivery
from shop.sales.quoting.lines import Line, Withdrawn, load_lines
from shop.sales.quoting.meal_slot import MealSlot, meal_slot
from shop.sales.quoting.other_meals import other_meals
from shop.sales.quoting.plan_offer import PlanOffer, plan_offer
from shop.shops.current import current_shop
from shop.shops.delivery import Reach, is_pickup, reach_of
from shop.shops.formats import format_money
from shop.shops.places import Destination
from shop.shops.selling_rules import ShippingMethod, SupplyTerm
from shop.subscriptions.memberships import current_membership
from shop.subscriptions.models import Subscription


@dataclass(slots=True)
class Preview:
    """A quote, with everything that was looked up to make it."""

    selection: Selection
    country: str
    currency: str
    lines: list[Line] = field(default_factory=list)
    withdrawn: list[Withdrawn] = field(default_factory=list)
    plan: PlanOffer | None = None
    meal: MealSlot | None = None
    term: SupplyTerm | None = None
    shipping_methods: list[ShippingMethod] = field(default_factory=list)
    shipping_method: ShippingMethod | None = None
    providers: list[Provider] = field(default_factory=list)
    provider: Provider | None = None
    # Why that provider cannot take this total.
    provider_refusal: Refusal | None = None
    # The subscription that this order would renew.
    renews: Subscription | None = None
    coupon: Coupon | None = None
    coupon_code: str = ""
    coupon_refusal: CouponRefused | None = None
    # The cart's meals for other days, each of which becomes an order of its own.
    other_meals: list["Preview"] = field(default_factory=list)
    # Where it goes, as far as that is known, and what the shop offers there.
    destination: Destination | None = None
    reach: Reach | None = None
    # Of a cash order, what has to come by transfer first.
    advance: int = 0
    basket: Basket = field(init=False)
    quote: Quote = field(init=False)

    @property
    def kind(self) -> OrderKind:
        if self.plan:
            is_meal = self.plan.plan.kind is PlanKind.MEAL
            return OrderKind.MEAL_PLAN if is_meal else OrderKind.MEMBERSHIP
        return OrderKind.MEAL if self.meal else OrderKind.GOODS

    @property
    def is_handed_over(self) -> bool:
        return self.meal is not None or any(line.needs_shipping for line in self.lines)

    @property
    def is_picked_up(self) -> bool:
        return self.shipping_method is not None and self.shipping_method.pickup

    @property
    def shipping_id(self) -> str:
        """Empty for a charge that is none of the shop's methods."""
        method = self.shipping_method
        return method.id if method and method in self.shipping_methods else ""

    @property
    def needs_address(self) -> bool:
        return self.is_handed_over and not self.is_picked_up

    @property
    def will_renew(self) -> bool:
        is_term = self.plan and self.kind is OrderKind.MEMBERSHIP and self.plan.snapshot.days
        return bool(self.term or is_term)

    @property
    def coupon_carried(self) -> bool:
        return bool(self.coupon_code) and self.coupon is None

    @property
    def most_vouchers(self) -> int:
        mains = sum(int(line.item.quantity) for line in self.lines if line.item.takes_voucher)
        return min(mains, self.meal.most_vouchers) if self.meal else 0

    @property
    def grand_total(self) -> int:
        return self.quote.total + sum(other.quote.total for other in self.other_meals)

    def stock_units(self, line: Line) -> int:
        """A supply takes one pack for each 30 days of its term."""
        return int(line.item.quantity) * (self.basket.term.packs if line.item.is_supply else 1)

    @property
    def fingerprint(self) -> str:
        """What the customer agrees to by ordering: the total, and what it buys."""
        bought = (
            [(line.choice.variant_id, line.choice.quantity) for line in self.lines if line.choice],
            self.plan and (self.plan.plan.id, self.plan.snapshot.days),
            self.meal and (self.meal.day, self.meal.window),
            self.term and self.term.days,
            [line.label for line in self.lines if line.choice],
            self.quote.vouchers,
            self.currency,
            *(other.fingerprint for other in self.other_meals),
        )
        return f"{self.quote.total}:{hashlib.sha256(repr(bought).encode()).hexdigest()[:12]}"


def preview(
    selection: Selection,
    buyer: Buyer,
    *,
    renews: Subscription | None = None,
    agreement: Agreement | None = None,
) -> Preview:
    shop = current_shop()
    to = Destination(selection.country or shop.country, selection.region, selection.postal_code)
    to = Destination.of(buyer.address) if buyer.address else to
    if is_pickup(selection.shipping) or (agreement and agreement.collected):
        to = Destination(shop.country)
    seen = Preview(selection, to.country, shop.currency, renews=renews, destination=to)
    if selection.plan:
        _add_plan(seen, plan_offer(selection.plan, to.country, selection.provider), buyer)
    else:
        _add_items(seen, buyer)
    delivery = _delivery(seen, to)
    _fit_cash_to_address(seen)
    if agreement:
        delivery = _as_agreed(seen, delivery, agreement)
    promotion = _promotion(seen, buyer)
    seen.basket = Basket(
        currency=seen.currency,
        items=[line.item for line in seen.lines],
        tax_included=shop.tax_included,
        term=(seen.term or SupplyTerm(DAYS_PER_PACK)).priced,
        vouchers=min(selection.vouchers, seen.most_vouchers),
        promotion=promotion,
        delivery=delivery,
    )
    seen.quote = quote(seen.basket)
    if promotion and seen.quote.coupon_misfit:
        if seen.coupon:
            minimum = format_money(promotion.minimum, seen.currency)
            seen.coupon_refusal = CouponRefused(seen.quote.coupon_misfit, minimum=minimum)
        seen.coupon, seen.coupon_code = None, ""
    _fit_providers_to_total(seen)
    if seen.provider is CASH and seen.needs_address:
        _add_cash_terms(seen, agreement)
    seen.other_meals = other_meals(seen, lambda meal: preview(meal, buyer))
    return seen


def with_term(seen: Preview, term: SupplyTerm) -> Quote:
    """The supplies alone on another term, before member prices, coupon and added tax."""
    supplies = [item for item in seen.basket.items if item.is_supply]
    return quote(replace(seen.basket, items=supplies, term=term.priced, promotion=None))


def _add_plan(seen: Preview, offer: PlanOffer, buyer: Buyer) -> None:
    seen.plan, seen.lines, seen.currency = offer, [offer.line], offer.price.currency
    seen.providers, seen.provider = offer.providers, offer.provider
    if buyer.customer_id and offer.plan.kind is PlanKind.MEMBERSHIP:
        membership = current_membership(buyer.customer_id)
        seen.renews = membership if membership and membership.plan_id == offer.plan.id else None


def _add_items(seen: Preview, buyer: Buyer) -> None:
    shop, selection = current_shop(), seen.selection
    seen.lines, seen.withdrawn = load_lines(selection.items, buyer.customer_id, seen.country)
    if shop.supply_terms and any(line.item.is_supply for line in seen.lines):
        seen.term = shop.supply_term(selection.term_days) or shop.supply_terms[0]
        if seen.renews and selection.term_days:
            seen.term = shop.kept_term(selection.term_days)
    if seen.lines and (dish := seen.lines[0]).kitchen_id and dish.menu:
        seen.meal = meal_slot(
            dish.kitchen_id,
            dish.menu,
            selection.meal_day,
            selection.meal_window,
            buyer.customer_id,
            place_kept=selection.place_kept,
        )
    seen.providers = [
        provider
        for provider in enabled_providers(selection.provider)
        if provider.suits(seen.kind, seen.currency, delivered=seen.is_handed_over)
    ]
    chosen = (p for p in seen.providers if p.key == selection.provider)
    seen.provider = next(chosen, next(iter(seen.providers), None))


def _fit_providers_to_total(seen: Preview) -> None:
    """One that the customer chose is never swapped unasked. Nor is a plan's: it sets the price."""
    total = Money(seen.quote.total, seen.currency)
    seen.providers = [p for p in seen.providers if not p.amount_problem(total)]
    if not seen.provider or not (problem := seen.provider.amount_problem(total)):
        return
    others = [p for p in seen.providers if not (seen.coupon and payment_fault(seen.coupon, p))]
    chosen = seen.provider.key == seen.selection.provider and not seen.renews
    if chosen or seen.plan or not others:
        seen.provider_refusal = problem
    else:
        seen.provider = others[0]


def _fit_cash_to_address(seen: Preview) -> None:
    if not seen.reach or seen.reach.takes_cash or seen.is_picked_up or CASH not in seen.providers:
        return
    seen.providers.remove(CASH)
    if seen.provider is CASH:
        seen.provider = next(iter(seen.providers), None)
        if seen.selection.provider == CASH.key and not seen.renews:
            message = _("Cash on delivery is not available at that address.")
            seen.provider_refusal = Refusal(message, field="provider")


def _add_cash_terms(seen: Preview, agreement: Agreement | None) -> None:
    if fee := cash_fee(seen.country, agreement.fee if agreement else None):
        seen.basket = replace(seen.basket, fee=fee)
        seen.quote = quote(seen.basket)
    is_asked = agreement.asks_advance if agreement else not seen.renews
    if is_asked and seen.kind is OrderKind.GOODS:
        delivery = seen.quote.shipping_line.total if seen.quote.shipping_line else 0
        seen.advance = advance_on(seen.quote.total, delivery, seen.currency)


def _delivery(seen: Preview, to: Destination) -> Delivery | None:
    if seen.meal:
        if seen.meal.kitchen.delivery_fee:
            seen.shipping_method = ShippingMethod(seen.meal.kitchen.name, seen.meal.delivery_fee)
    elif seen.is_handed_over:
        seen.reach = reach_of(to)
        seen.shipping_methods = seen.reach.methods
        seen.shipping_method = seen.reach.method(seen.selection.shipping)
    if (method := seen.shipping_method) is None:
        return None
    return taxed_delivery(method.price, method.free_above, seen.country)


def _as_agreed(seen: Preview, delivery: Delivery | None, agreement: Agreement) -> Delivery | None:
    for line in seen.lines:
        agreement.apply_to(line)
    if seen.selection.provider == IN_PERSON.key:
        seen.provider, seen.provider_refusal = IN_PERSON, None
    if agreement.collected and seen.is_handed_over:
        if not is_pickup(seen.selection.shipping):
            seen.shipping_method = ShippingMethod(_("Collected"), pickup=True)
        return Delivery(0)
    if agreement.delivery is None or not seen.needs_address or not (delivery or agreement.delivery):
        return delivery
    seen.shipping_method = seen.shipping_method or ShippingMethod(_("Delivery"))
    return taxed_delivery(agreement.delivery, None, seen.country)


def _promotion(seen: Preview, buyer: Buyer) -> Promotion | None:
    """The typed code, or else the coupon that the subscription carries."""
    carried = seen.renews.coupon if seen.renews and seen.renews.coupon_cycles_left else None
    resold = seen.provider is not None and seen.provider.is_reseller
    if carried and (resold or carried.currency != seen.currency):
        carried = None
    code = seen.selection.coupon_code
    if code and not (carried and carried.code == code.strip().upper()):
        try:
            seen.coupon = usable_coupon(
                code,
                customer_id=buyer.customer_id,
                email=buyer.email,
                phone=buyer.phone,
                currency=seen.currency,
                provider=seen.provider,
            )
        except CouponRefused as refusal:
            seen.coupon_refusal = refusal
        else:
            if resold:
                # It charges the price in its own catalogue.
                seen.coupon, seen.coupon_refusal = None, CouponRefused(Fault.MANUAL_ONLY)
                seen.coupon_refusal.message = _("Coupons cannot be used with this way to pay.")
                return None
            seen.coupon_code = seen.coupon.code
            return seen.coupon.promotion
    if carried:
        seen.coupon_code = carried.code
    return carried.promotion if carried else None
