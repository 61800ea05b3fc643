"""Fills the demo shops so that every kind of page has something to show."""

from decimal import Decimal

from shop.accounts.signed_links import RESET_PASSWORD
from shop.carts.store import open_cart, save_selection
from shop.core.db import db
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.imports.payments.messages import read_messages
from shop.imports.products.uploads import upload
from shop.orders.models import Order
from shop.outbox.models import Channel, Message, MessageStatus
from shop.outbox.webhooks import Endpoint, Topic, add_endpoint, send_test
from shop.reconciliation.unclear_messages import keep_unclear
from shop.reconciliation.uploads import keep_upload
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.claims import reject_claim
from shop.sales.placing.place import place
from shop.sales.undoing.staff_refunds import refund_order
from shop.shops.pages import InfoPage
from shop.shops.selling_rules import Advance, CashTerms
from shop.transfers.arrivals import Source
from tests.support.meals import lunch, stand, subscribe
from tests.support.shopping import buy, buyer, change_shop, claim, goods, save, user
from tests.support.transfers import bkash, paste, premium

# Downloads, fragments and redirects, and the pages that a one-time token leads to.
NOT_PAGES = {
    "store.cart.show",
    "store.wallet.renew",
    "store.orders.changes",
    "store.orders.claim",
    "store.codes.check",
    "root.reached",
    "admin.backups.download",
    # Behind the operator's password. Its form is that of the first start.
    "admin.operators.shops",
    "store.codes.check_phone",
    "admin.bulk_orders.reopened",
    "store.account.confirm",
    "store.sign_in.welcome",
    "store.sign_in.second_step",
    "store.documents.invoice",
    "store.discovery.sitemap",
    "store.discovery.robots",
    "first_start.setup",
    "home_screen.manifest",
    "home_screen.service_worker",
    "home_screen.icon",
    "admin.today.changes",
    "admin.orders.invoice",
    "admin.review.screenshot",
    "admin.coupons.unused_codes",
    "admin.dashboard.as_json",
    "api.openapi",
    "admin.exports.download",
    "store.paying.leave",
    "store.paying.back",
    "store.paying.paddle",
}


def set_scene(server):
    """Each shop, who looks at it, and where they start."""
    with server.shop("vita"):
        save(InfoPage(slug="returns", title="Returns", body="Within 30 days."))
        paid = buy(goods("vitamin-d3", "shaker-bottle"))
        refund_order(paid, "Dented", by=user("admin"), amount=500)
        sent = buy(goods("limited-tin", "shaker-bottle"))
        ship(sent, "3SABC123", by=user("admin"), units={sent.goods[0].id: Decimal(1)})
        rejected = place(goods("limited-tin"), buyer())
        reject_claim(claim(rejected), by=user("admin"), reason="Not found")
        save_selection(open_cart(user("customer"), None), goods("vitamin-d3", coupon_code="TENOFF"))
        reset = RESET_PASSWORD.token(user("member"), "")
        settings = [
            f"/admin/settings/{topic}"
            for topic in ("tax", "shipping", "checkout", "terms", "rules")
        ]
        vita = [
            ("vita", None, ["/", "/checkout", f"/account/reset/{reset}"]),
            (
                "vita",
                "customer",
                ["/checkout", f"/orders/{paid.token}", f"/orders/{rejected.token}"],
            ),
            ("vita", "customer", ["/account", "/membership"]),
            ("vita", "admin", [f"/admin/orders/{sent.uid}"]),
            ("vita", "admin", [f"/admin/orders/{paid.uid}", "/admin/variants/1", *settings]),
        ]
    with server.shop("tiffin"):
        pause = f"/wallet/plans/{subscribe('family-pack').uid}/pause"
        buy(lunch(vouchers=1))
        stand()
        unpaid = place(lunch(), buyer())
        save_selection(open_cart(user("customer"), None), lunch(2, vouchers=1))
        day = unpaid.meal_day
    tiffin = [
        ("tiffin", "customer", ["/", "/wallet", "/meals", "/checkout", f"/orders/{unpaid.token}"]),
        ("tiffin", "customer", [pause, "/schedule?another=1"]),
        ("tiffin", "admin", [f"/admin/kitchen-lists?day={day}", "/admin/kitchens", "/admin/zones"]),
    ]
    with server.shop("pocket"):
        premium("SCENE00001")
        paste(bkash("SCENE00001", "400.00"), bkash("SCENE00002"))
        statement = keep_upload("april.csv", b"Date,Details,Credit\n2026-04-03,Rent,5\n", "bkash")
        keep_unclear(read_messages("New: Tk 499 received", Source.PASTED), Source.PASTED)
        products = upload(b"Name,Price\nRice,1\n", "products.csv", by=user("admin"))
        add_endpoint("https://hooks.invalid", [Topic.ORDER_PAID], by=user("admin"))
        # Logged as failed from the start, so that the worker calls nobody.
        with transaction():
            send_test(one(Endpoint))
            one(Message, Message.channel == Channel.WEBHOOK).status = MessageStatus.FAILED
            db.session.delete(one(Endpoint))
        starts = [
            "payments",
            "money",
            "money/messages/unclear",
            f"money/statements/{statement.uid}",
            f"import/{products.uid}",
            "webhooks",
            "books",
        ]
    pocket = [
        ("pocket", None, ["/plans?lang=bn", "/api/docs"]),
        ("pocket", "admin", [f"/admin/{path}" for path in starts]),
    ]
    with server.shop("bazaar"):
        change_shop(cash_terms=CashTerms(1000, Advance.DELIVERY, confirm_by_phone=True))
        save_selection(open_cart(user("customer"), None), goods("canvas-tote", provider="cod"))
        cash, guest = (
            place(goods("canvas-tote", provider="cod"), buyer()),
            one(Order, Order.by_guest),
        )
        starts = ["today", f"orders/{cash.uid}", f"customers/{guest.uid}", "sending?route=http"]
        bazaar = [
            ("bazaar", "customer", ["/checkout", f"/orders/{cash.token}"]),
            ("bazaar", "admin", [f"/admin/{path}" for path in (*starts, "orders?todo=confirm")]),
        ]
    return [*vita, *tiffin, *pocket, *bazaar]
