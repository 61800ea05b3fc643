"""Taking an order for a customer, on one screen."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from shop.accounts.models import User
from shop.carts.selection import PlanChoice, Selection
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.scope import first
from shop.orders.models import Order
from shop.payments.providers import CASH, IN_PERSON
from shop.plans.models import Interval, PlanKind
from shop.plans.offers import plans_on_sale
from shop.reports.customers import Customer, customers
from shop.sales.paying.staff_orders import take_order
from shop.sales.placing.place import order_with_key
from shop.sales.quoting.agreement import THE_PLAN, Agreement
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.obstacles import EmptyCart, obstacles
from shop.sales.quoting.plan_offer import plan_offer, plan_problem
from shop.sales.quoting.preview import Preview, preview
from shop.sales.quoting.term_cards import term_cards
from shop.shops.current import current_shop
from shop.web.backoffice.order_forms import (
    DetailsForm,
    found_variants,
    is_only_pricing,
    typed_lines,
    typed_price,
)
from shop.web.backoffice.orders import manages_orders
from shop.web.backoffice.small_forms import typed
from shop.web.responses import go_to, wants_fragment
from shop.web.sessions import signed_in_user
from shop.web.storefront.choices import with_choices

blueprint = Blueprint("new_order", __name__, url_prefix="/orders/new")

# Stands for a way to deliver, among those that the shop has named.
COLLECTED = "(collected)"
_MOST_SUGGESTED = 4


class _Draft:
    """The order as the form now has it."""

    def __init__(self) -> None:
        posted, currency = request.form, current_shop().currency
        picked = request.values.get("known")
        self.account = first(
            User, User.uid == (posted.get("customer", "") if picked is None else picked)
        )
        known = _details_of(self.account, picked) if picked else None
        self.form = DetailsForm(formdata=None, data=known) if known else DetailsForm()
        self.is_picked = picked is not None
        self.plans = _plan_choices()
        lines = typed_lines(currency)
        self.mistakes = lines.mistakes
        plan = self.plans[posted["plan"]][1] if posted.get("plan") in self.plans else None
        chosen = with_choices(Selection(provider=CASH.key), posted)
        to = self.form.address()
        self.selection = replace(
            chosen,
            items=() if plan else lines.choices,
            plan=plan,
            coupon_code=typed("code", most=80),
            country=to.country,
            region=to.region,
            postal_code=to.postal_code,
        )
        plan_price = typed_price("price-plan", self._plan_currency() or currency, self.mistakes)
        self.agreement = Agreement(
            lines.prices | ({} if plan_price is None else {THE_PLAN: plan_price}),
            delivery=typed_price("delivery", currency, self.mistakes),
            asks_advance="no_advance" not in posted,
            collected=posted.get("shipping") == COLLECTED,
        )

    def _plan_currency(self) -> str | None:
        """A plan that has no price there is taken off, so that the rest of the form stays."""
        if (plan := self.selection.plan) is None:
            return None
        try:
            return plan_offer(plan, self.selection.country, self.selection.provider).price.currency
        except Refusal as refusal:
            self.mistakes.append(refusal)
            self.selection = replace(self.selection, plan=None)
            return None

    def buyer(self) -> Buyer:
        email, phone = self.form.contact(self.account.phone if self.account else "")
        address = self.form.address() if self.form["street"].data else None
        buyer = Buyer.of(self.account)
        name, note = self.form["name"].data, self.form["note"].data
        return replace(
            buyer, email=buyer.email or email, name=name, phone=phone, address=address, note=note
        )

    def priced(self) -> Preview:
        buyer = Buyer.of(self.account)
        with suppress(Refusal):
            buyer = self.buyer()
        return preview(self.selection, buyer, agreement=self.agreement)

    def is_for(self, order: Order) -> bool:
        buyer, total = self.buyer(), request.form.get("agreed", "").partition(":")[0]
        asked = {(each.variant_id, each.quantity) for each in self.selection.items}
        sold = {(line.variant_id, int(line.quantity)) for line in order.goods}
        is_theirs = (buyer.name, buyer.phone) == (order.name, order.phone)
        return is_theirs and asked == sold and total == str(order.total)

    def suggestions(self) -> list[Customer]:
        """Until one has been picked. A whole phone number says more than a name."""
        phone, name = self.form["phone"].data, self.form["name"].data
        search = phone if len(phone) > 4 else name
        if self.account or self.is_picked or len(search) < 3 or self.form["street"].data:
            return []
        return list(customers(search, 1, _MOST_SUGGESTED).rows)


@blueprint.route("", methods=["GET", "POST"])
@manages_orders
def form() -> ResponseReturnValue:
    draft, key = _Draft(), typed("checkout_key", most=40) or new_uid()
    if wants_fragment():
        return render_template(
            "backoffice/orders/new/_repriced.html", form=draft.form, **_context(draft)
        )
    if not is_only_pricing() and draft.form.accepted() and not draft.mistakes:
        with draft.form.showing_refusals():
            if (earlier := order_with_key(f"staff {key}")) and not draft.is_for(earlier):
                # They came back to a form that had been sent, and typed another order into it.
                key = new_uid()
                raise Refusal(
                    f"This form already placed order {earlier.label}. "
                    "Press Place order again to take this as another."
                )
            order = take_order(
                draft.selection,
                draft.buyer(),
                draft.agreement,
                by=signed_in_user(),
                transaction_id=typed("transaction_id"),
                agreed=request.form.get("agreed", ""),
                checkout_key=f"staff {key}",
            )
            flash(f"Order {order.label} is placed.")
            return go_to(url_for("admin.orders.show", uid=order.uid))
    if request.method == "POST" and not is_only_pricing():
        for mistake in draft.mistakes:
            draft.form.refuse(mistake)
    return draft.form.page("backoffice/orders/new/page.html", checkout_key=key, **_context(draft))


def _context(draft: _Draft) -> dict[str, Any]:
    seen = draft.priced()
    problems = [*draft.mistakes, seen.coupon_refusal, *obstacles(seen)]
    if seen.plan and draft.account:
        problems.append(plan_problem(seen.plan.snapshot, draft.account.id))
    return {
        "seen": seen,
        "account": draft.account,
        "is_picked": draft.is_picked,
        "suggestions": draft.suggestions(),
        "plans": draft.plans,
        "found": found_variants(request.form, dishes=True, supplies=True),
        "term_cards": term_cards(seen),
        "ways": [*(way for way in seen.providers if not way.is_reseller), IN_PERSON],
        "collected": COLLECTED,
        "problems": [each.message for each in problems if each and not isinstance(each, EmptyCart)],
    }


def _details_of(account: User | None, uid: str) -> dict[str, str] | None:
    """Of an account, or of the guest who placed that order."""
    person = account or first(Order, Order.uid == uid)
    if person is None:
        return None
    address = person.address if isinstance(person, Order) else next(iter(person.addresses), None)
    contact = {"name": person.name, "email": person.email or "", "phone": person.phone}
    return (asdict(address) if address else {}) | contact | {"note": request.form.get("note", "")}


def _plan_choices() -> dict[str, tuple[str, PlanChoice]]:
    choices = {}
    for plan in plans_on_sale():
        is_meal = plan.kind is PlanKind.MEAL
        for each in dict.fromkeys(Interval.MONTHLY if is_meal else p.interval for p in plan.prices):
            name = plan.name if is_meal else f"{plan.name}, {each}"
            choices[f"{plan.uid} {each}"] = (name, PlanChoice(plan.id, each, renewing=is_meal))
    return choices
