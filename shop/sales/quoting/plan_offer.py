"""A plan as an order line, and who may buy it."""

from dataclasses import dataclass, replace
from decimal import Decimal

from flask_babel import gettext as _

from shop.carts.selection import PlanChoice
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import first
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.payments.providers import Provider, enabled_providers
from shop.plans.models import MANUAL_PRICE, Interval, Plan, PlanKind, PlanPrice, PlanSnapshot
from shop.plans.offers import plan_on_sale, plans_on_sale, price_for
from shop.pricing.basket import Item
from shop.sales.quoting.lines import Line
from shop.shops.current import current_shop
from shop.shops.selling_rules import tax_percent
from shop.subscriptions.finding import running_meal_records
from shop.subscriptions.memberships import current_membership, would_lose_by
from shop.vouchers.wallet import usage_of


class PlanUnavailable(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Plan not found or not available"), field="plan")


class AlreadySubscribed(Refusal):
    def __init__(self) -> None:
        super().__init__(_("You already have an active subscription for this plan"), field="plan")


@dataclass(frozen=True, slots=True)
class PlanOffer:
    plan: Plan
    price: PlanPrice
    providers: list[Provider]
    provider: Provider | None
    line: Line
    renewing: bool = False

    @property
    def snapshot(self) -> PlanSnapshot:
        sold = self.plan.snapshot(self.price.interval, self.price.amount, self.price.currency)
        return replace(sold, renews=self.renewing)


def plan_offer(choice: PlanChoice, country: str, provider_key: str) -> PlanOffer:
    plan = plan_on_sale(choice.plan_id)
    offer = plan and offer_of(plan, choice, country, provider_key)
    if not offer:
        raise PlanUnavailable
    return offer


def offer_of(plan: Plan, choice: PlanChoice, country: str, provider_key: str) -> PlanOffer | None:
    if plan.is_free or not plan.serves(choice.zone_id):
        return None
    prices = {
        provider: price
        for provider in enabled_providers(provider_key)
        if (price := price_for(plan, choice.interval, country, provider.key))
        and _can_sell(provider, plan, price)
    }
    provider = next((p for p in prices if p.key == provider_key), next(iter(prices), None))
    price = (
        prices[provider] if provider else price_for(plan, choice.interval, country, MANUAL_PRICE)
    )
    if price is None:
        return None
    tax = tax_percent(current_shop().tax_rates, plan.tax_class, country)
    if provider and provider.is_reseller:
        tax = Decimal(0)
    line = Line(Item(price.amount, 1, tax, plan_id=plan.id), plan.name)
    return PlanOffer(plan, price, list(prices), provider, line, choice.renewing)


def _can_sell(provider: Provider, plan: Plan, price: PlanPrice) -> bool:
    kind = OrderKind.MEAL_PLAN if plan.kind is PlanKind.MEAL else OrderKind.MEMBERSHIP
    if provider.is_reseller and not (price.provider == provider.key and price.paddle_price_id):
        return False
    too_small = provider.amount_problem(Money(price.amount, price.currency))
    return provider.suits(kind, price.currency, delivered=False) and not too_small


def first_offers() -> list[PlanOffer]:
    """Each plan on sale, at the first interval that it has a price for."""
    country, offers = current_shop().country, []
    for plan in plans_on_sale():
        priced = (offer_of(plan, PlanChoice(plan.id, each), country, "") for each in Interval)
        offers.append(next(filter(None, priced), None))
    return [offer for offer in offers if offer]


def plan_problem(
    plan: PlanSnapshot, customer_id: int | None, *, order_id: int = 0
) -> Refusal | None:
    """Why this customer cannot have the plan. `order_id` is their order for it, if it exists."""
    if customer_id is None:
        return Refusal(_("Sign in to buy a plan."))
    if plan.kind is PlanKind.MEMBERSHIP:
        if would_lose_by(current_membership(customer_id), plan):
            return Refusal(_("Your current plan never ends, so you do not need this one."))
        return None
    if problem := _holding_problem(plan, customer_id, order_id):
        return problem
    waiting = first(
        Order,
        Order.customer_id == customer_id,
        Order.plan_id == plan.plan_id,
        Order.status.in_([OrderStatus.AWAITING_PAYMENT, OrderStatus.IN_REVIEW]),
        Order.id != order_id,
    )
    if waiting:
        message = _("Order %(number)s for this plan is still open.", number=waiting.label)
        return Refusal(message, field="plan")
    return None


def _holding_problem(plan: PlanSnapshot, customer_id: int, order_id: int) -> Refusal | None:
    if not (held := running_meal_records(customer_id, plan.plan_id)):
        return None
    if not plan.renews:
        # Paid again after an undo, an order goes back in front of its own renewal.
        its_renewal = Order.subscription_id == (held[0].follows_id or 0)
        return None if first(Order, Order.id == order_id, its_renewal) else AlreadySubscribed()
    last = held[-1]
    if not order_id and last.is_to_come and not usage_of([last.id])[last.id].used:
        return Refusal(_("You have already renewed this plan."), field="plan")
    return None
