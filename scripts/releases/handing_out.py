"""Signs the story's people in, and lists what each of them can see at its end."""

from flask_babel import format_decimal

from scripts.releases.story import SHOPS
from shop.accounts.bearer_tokens import issue_token
from shop.accounts.models import User
from shop.catalog.models import Product
from shop.core.money import Money
from shop.core.scope import every
from shop.jobs.mail_content import write_letter
from shop.orders.invoices import invoices_of
from shop.orders.models import Order
from shop.outbox.models import Message
from shop.payments.balance import balance_of
from shop.payments.models import Claim, Refund
from shop.reconciliation.models import Credit
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription

EXPORTS = ("orders", "payments", "tax", "customers", "products")
PRINTED = ("shipped and part refunded", "cash collected")
CUSTOMER_APIS = {
    "tiffin": ("/api/subscriptions/my-subscriptions", "/api/vouchers/my-vouchers?limit=8"),
    "pocket": ("/billing-local/status", "/billing-local/history"),
}


def views_of(stage):
    for slug in SHOPS:
        with stage.shop(slug):
            given = stage.handed_out[slug]
            _list_open_work(stage)
            views = [
                *_staff(stage),
                *_orders(stage, given),
                *_plans(stage, slug),
                *_pictures(stage),
            ]
            views += _OWN_VIEWS.get(slug, lambda _given: [])(given)
        yield from ({"shop": slug} | view for view in views)


def _list_open_work(stage):
    for order in every(Order):
        claims = every(Claim, Claim.order_id == order.id, Claim.status == "submitted")
        facts = {
            name: getattr(order, name) for name in ("id", "uid", "token", "status", "provider")
        }
        facts |= {"due": balance_of(order).due, "claim": claims[0].uid if claims else None}
        stage.keep("orders", order.number, facts)
    for refund in every(Refund, Refund.status == "owed"):
        stage.keep("refunds owed", refund.uid, refund.amount)
    for credit in every(Credit, Credit.status == "waiting"):
        stage.keep("waiting credits", credit.uid, credit.transaction_id)
    for message in every(Message, Message.status == "pending"):
        if message.channel == "email":
            letter = {"to": message.recipient, "subject": write_letter(message).subject}
            stage.keep("unsent mail", message.uid, letter)
        else:
            stage.keep("unsent webhooks", message.uid, message.payload["body"])


def _signed_in(stage, user):
    """The name under which their session and token are kept."""
    name = user.email.partition("@")[0]
    if name not in stage.handed_out[current_shop().slug]["tokens"]:
        stage.keep_session(name, stage.visitor().sign_in(user.email))
        stage.keep("tokens", name, issue_token(user))
    return name


def _figure(minor, currency):
    return format_decimal(Money(minor, currency).decimal, "#,##0.00").removesuffix(".00")


def _staff(stage):
    (admin,) = every(User, User.role == "owner")
    staff = {"session": _signed_in(stage, admin)}
    for name in EXPORTS:
        yield staff | {"path": f"/admin/export/{name}.csv"}
    claims = every(Claim, Claim.status == "submitted")
    yield staff | {"path": "/admin/payments", "shows": [c.transaction_id for c in claims]}
    for claim in every(Claim, Claim.screenshot.is_not(None)):
        yield staff | {"path": f"/admin/payments/{claim.uid}/screenshot"}
    for path, records in (
        ("/admin/refunds", every(Refund, Refund.status == "owed")),
        ("/admin/money", every(Credit, Credit.status == "waiting")),
    ):
        yield staff | {"path": path, "shows": [_figure(r.amount, r.currency) for r in records]}


def _pictures(stage):
    for product in every(Product, Product.kitchen_id.is_(None))[:1]:
        page = stage.visitor().get(f"/products/{product.slug}")
        yield {"path": page.path, "shows": [product.title]}
        source = page.soup.select_one("img[src*='/media/']")["src"]
        yield {"path": source[source.index("/media/") :]}


def _orders(stage, given):
    for name, number in given["named orders"].items():
        (order,) = every(Order, Order.number == number)
        invoices, balance = invoices_of(order), balance_of(order)
        shows = [number, _figure(order.total, order.currency), *(i.label for i in invoices)]
        shows += [line.title for line in order.items]
        if order.is_open and balance.kept:
            shows.append(_figure(balance.due, order.currency))
        ids = [payment.transaction_id for payment in balance.payments if not payment.voided_at]
        yield {"session": "admin", "path": f"/admin/orders/{order.uid}", "shows": shows + ids}
        if name == "erased":
            continue
        owner = {"session": _signed_in(stage, order.customer)} if order.customer else {}
        given["orders"][number] |= owner
        yield owner | {"path": f"/orders/{order.token}", "shows": shows}
        for invoice in invoices if name in PRINTED else ():
            yield owner | {"path": f"/orders/{order.token}/invoices/{invoice.uid}.pdf"}
        if order.kind == "meal":
            yield {"token": owner["session"], "path": f"/api/orders/{order.uid}"}


def _plans(stage, slug):
    customers = {}
    for each in every(Subscription):
        if each.kind == "supply":
            owner = {"session": _signed_in(stage, each.customer)} if each.customer else {}
            yield owner | {"path": f"/supplies/{each.token}", "shows": ["Vitamin D3"]}
        else:
            customers[_signed_in(stage, each.customer)] = each
    for name, latest in customers.items():
        yield from ({"token": name, "path": path} for path in CUSTOMER_APIS.get(slug, ()))
        path = "/wallet" if latest.kind == "meal" else "/membership"
        yield {"session": name, "path": path, "shows": [latest.name] * latest.is_running}


def _vita(given):
    trades = [given["orders"][given["named orders"][n]]["id"] for n in ("draft", "paid trade")]
    read = {"operations": [{"type": "read", "ids": trades, "withDetails": True}]}
    return [
        {"token": "server", "path": "/trades/batch", "body": read},
        {"token": "server", "path": "/trades/batch"} | given["requests"]["repeated trade"],
        {"path": f"/api/catalog/cart?cart_token={given['carts']['app']}"},
        {"token": "customer", "path": "/api/catalog/cart"},
        {"session": "guest with a cart", "path": "/checkout", "shows": ["Flaxseed Oil", "26.62"]},
        {"path": "/pages/terms", "shows": ["Return anything within 14 days."]},
    ]


def _tiffin(_given):
    return [
        {"token": "friend", "path": "/api/subscriptions/plans/active"},
        {"token": "friend", "path": "/api/kitchens"},
        {"token": "friend", "path": "/api/vouchers/my-vouchers"},
    ]


def _pocket(_given):
    return [
        {"path": "/pricing/all"},
        {"token": "admin", "path": "/billing-local/submissions/pending"},
        {"token": "admin", "path": "/billing-local/analytics"},
    ]


_OWN_VIEWS = {"vita": _vita, "tiffin": _tiffin, "pocket": _pocket}
