"""What a consumer is told of a distance contract: before ordering, and in its confirmation."""

from flask_babel import gettext as _

from shop.core.scope import first
from shop.markets.finding import current_market
from shop.orders.invoice_sheet import seller_lines
from shop.orders.models import Order, OrderKind
from shop.payments.gateways.mandates import IN_FORCE, Mandate
from shop.payments.providers import PROVIDERS, is_resold
from shop.shops.current import current_shop, shop_url
from shop.shops.pages import InfoPage
from shop.shops.phrases import translated

# A heading and its paragraphs.
Section = tuple[str, list[str]]


def contract_terms(order: Order | None = None) -> list[Section]:
    """Nothing where the market does not ask for it."""
    shop = current_shop()
    if not current_market().withdrawal_days:
        return []
    seller = "\n".join(filter(None, (*seller_lines(), shop.contact_phone)))
    sections = [(_("Seller"), [seller, _("Send questions and complaints to this address.")])]
    if order:
        sections.append((_("Duration and renewal"), _renewal(order)))
    if order and order.kind is OrderKind.MEAL:
        none = _("A meal for a set day has no right of withdrawal.")
        sections.append((_("Right of withdrawal"), [none]))
    else:
        sections += [(_("Right of withdrawal"), _withdrawal()), (_("Withdrawal form"), _form())]
    guarantee = _("The legal guarantee applies: what you buy must be as you could expect it to be.")
    sections.append((_("Guarantee"), [guarantee]))
    if page := first(InfoPage, InfoPage.slug == (shop.terms_page or "terms")):
        sections.append((translated(page.title), [translated(page.body)]))
    return sections


def _renewal(order: Order) -> list[str]:
    days = order.term_days or (order.plan.days if order.plan else None)
    if not days:
        return [_("This is a single purchase. It does not renew.")]
    provider = PROVIDERS.get(order.provider)
    held = (Mandate.subscription_id == order.subscription_id) & Mandate.status.in_(IN_FORCE)
    is_charged = is_resold(order.provider) or bool(order.subscription_id and first(Mandate, held))
    may_be = provider and provider.saves_cards and order.is_open
    if order.kind is OrderKind.MEAL_PLAN or not (order.term_days or is_charged or may_be):
        return [_("It runs for %(days)d days, and does not renew by itself.", days=days)]
    every = _("It renews every %(days)d days, at the price of that day.", days=days)
    if is_charged:
        how = _("Each renewal is charged automatically, the way you paid.")
    elif may_be and order.term_days:
        how = _("If you save your card, we charge it. Otherwise you get a link to pay.")
    elif may_be:
        how = _("That is only if you save your card. Otherwise it ends by itself.")
    else:
        how = _("Before each renewal you get a link to pay. Nothing is charged automatically.")
    stop = _("There is no minimum term. You can stop it at any time, from your order's page.")
    return [f"{every} {how}", stop]


def _withdrawal() -> list[str]:
    shop = current_shop()
    return [
        _(
            "You may withdraw within %(days)d days, without giving a reason. They count from the "
            "day you receive the goods, or the first of regular deliveries. For a plan, they count "
            "from the day you buy it.",
            days=current_market().withdrawal_days,
        ),
        _(
            "Withdraw at %(link)s, or send us the form below or any other clear statement.",
            link=shop_url(shop, "/withdraw"),
        ),
        _(
            "Send goods back within 14 days after that. We refund you within 14 days, standard "
            "delivery included, the way you paid. We may wait until the goods are back, or you "
            "show that you have sent them."
        ),
        _("We pay for the return.") if shop.pays_returns else _("You pay for the return."),
        _("There is no such right for perishables, goods made to order, or meals for a set day."),
    ]


def _form() -> list[str]:
    lines = (
        _("To: %(seller)s", seller=", ".join(seller_lines())),
        _("I hereby give notice that I withdraw from my contract for these goods or services:"),
        _("Ordered on, or received on:"),
        _("Name and address:"),
        _("Date, and signature if on paper:"),
    )
    return ["\n".join(lines)]
