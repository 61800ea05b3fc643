"""Goods: a Dutch shop with supplies, cards and trades, and a Dhaka one that takes cash."""

from dataclasses import replace
from decimal import Decimal

from shop.checkout import supplies
from shop.checkout.cancel import cancel_order
from shop.checkout.cash import record_cash
from shop.checkout.claims import Transfer, reject_claim, submit_claim
from shop.checkout.fulfilment import add_note, confirm_draft, record_transfer, ship
from shop.checkout.gateway_work import do_gateway_work
from shop.checkout.online_payment import come_back
from shop.checkout.personal_data import Person, erase_person
from shop.checkout.place import place
from shop.checkout.refunds import close_refund
from shop.checkout.returns import refund_order

from scripts.releases.stage import small_picture
from shop.accounts.api_keys import create_key
from shop.catalog.models import Product
from shop.catalog.pictures import store_picture
from shop.core.scope import one
from shop.imports.products import uploads
from shop.orders.models import Order
from shop.outbox.webhooks import Topic, add_endpoint
from shop.shops.pages import InfoPage
from shop.shops.selling_rules import ShippingMethod, TaxRate
from shop.subscriptions.models import Subscription
from tests.support.api import App, data
from tests.support.gateways.paying import begin, post_webhook, turn_on
from tests.support.shopping import (
    buy,
    buyer,
    change,
    change_shop,
    claim,
    coupon,
    goods,
    new_user,
    pay,
    save,
    user,
)
from tests.support.transfers import statement

SHIRTS = b"""Handle,Title,Body (HTML),Option1 Name,Option1 Value,Variant SKU,Variant Price,\
Variant Inventory Tracker,Variant Inventory Qty
shirt,Shirt,<p>Soft <b>cotton</b></p>,Size,M,SHIRT-M,650.00,shopify,20
shirt,,,,L,SHIRT-L,700.00,shopify,5
"""


def vita(stage):
    turn_on("stripe", keys=stage.stripe.keys)
    turn_on("cod")
    express = ShippingMethod("Express", 695, free_above=20_000)
    change_shop(
        shipping_methods=(ShippingMethod("Standard"), express),
        tax_rates=(TaxRate(Decimal(21)), TaxRate(Decimal(9), "food")),
        legal_details="Vita B.V.\nVAT NL000000000B00",
    )
    change(one(Product, Product.slug == "evening-herbal-tea"), tax_class="food")
    save(InfoPage(slug="terms", title="Terms", body="Return anything within 14 days."))
    _start_supplies(stage)
    stage.name("expired", place(goods("limited-tin"), buyer("late@example.com")))
    _past_sales(stage)
    yield
    stage.name("due supply", buy(goods("vitamin-d3", term_days=30), "due@example.com"))
    yield
    stage.name("paid renewal", pay(supplies.open_renewal(_supply(stage, "renewed"))))
    supplies.pause_supply(_supply(stage, "paused"), by=None)
    supplies.cancel_supply(_supply(stage, "cancelled"), "Moving abroad", by=None)
    skipped = _supply(stage, "skipped")
    supplies.skip_delivery(skipped, delivery=skipped.ends_at.date().isoformat(), by=None)
    yield
    secret = add_endpoint(f"{stage.receiver}/hook", Topic, by=user("admin"))
    stage.keep("secrets", "webhook", secret)
    stage.name("open renewal", supplies.open_renewal(_supply(stage, "due")))
    _open_orders(stage)
    _trades(stage)
    _carts(stage)
    _card_payment_under_way(stage)


def _supply(stage, name):
    number = stage.handed_out["vita"]["named orders"][f"{name} supply"]
    return one(Subscription, Subscription.id == one(Order, Order.number == number).subscription_id)


def _start_supplies(stage):
    sachets = goods("vitamin-d3", term_days=30)
    for name in ("renewed", "paused", "cancelled", "skipped", "unpaid"):
        who = "member" if name == "renewed" else f"{name}@example.com"
        stage.name(f"{name} supply", buy(replace(sachets, coupon_code="SAVE10"), who))
    stage.name("card supply", _by_card(stage, sachets, new_user("cardholder"), keep_card=True))


def _by_card(stage, selection, who, **options):
    attempt = begin(replace(selection, provider="stripe"), who, **options)
    stage.stripe.pay(attempt.reference)
    come_back(attempt, "")
    return attempt.order


def _past_sales(stage):
    admin = user("admin")
    coupon("ONCE", usage_limit=1)
    mixed = goods("evening-herbal-tea", "zinc-and-copper", quantity=3, shipping="Express")
    ship(stage.name("shipped", buy(replace(mixed, coupon_code="ONCE"))), "3S0001", by=admin)
    order = stage.name("shipped and part refunded", buy(replace(mixed, coupon_code="SAVE10")))
    ship(order, "3S0002", by=admin)
    one_tea = {order.lines[0].id: Decimal(1)}
    refund = refund_order(order, "Dented", by=admin, quantities=one_tea, restock=True)
    close_refund(refund, "BACK0001", by=admin)
    order = stage.name("refunded", buy(goods("daily-greens")))
    close_refund(refund_order(order, "Changed their mind", by=admin), "BACK0002", by=admin)
    order = stage.name("part refunded by card", _by_card(stage, goods("pea-protein"), "customer"))
    refund_order(order, "Late", by=admin, amount=500)
    do_gateway_work()
    leaver = new_user("leaver")
    ship(stage.name("erased", buy(goods("travel-case"), leaver)), "", by=admin)
    erase_person(Person(leaver, leaver.email), by=admin)


def _open_orders(stage):
    admin, bottle = user("admin"), goods("shaker-bottle")
    stage.name("awaiting payment", place(goods("limited-tin"), buyer("guest@example.com")))
    order = stage.name("in review", place(bottle, buyer()))
    submit_claim(order, Transfer("bank", "NL-7001", "Ada", "Sent today"), small_picture("navy"))
    order = stage.name("rejected", place(bottle, buyer()))
    reject_claim(claim(order), by=admin, reason="Not on the statement")
    order = stage.name("part paid", place(goods("pea-protein", quantity=2), buyer()))
    record_transfer(order, "bank", 2000, "NL-7002", by=admin)
    order = stage.name("overpaid", place(bottle, buyer()))
    record_transfer(order, "bank", order.total + 475, "NL-7003", by=admin)
    cancel_order(stage.name("cancelled", place(bottle, buyer())), "Ordered twice", by=admin)
    cancel_order(stage.name("cancelled when paid", buy(bottle)), "Out of stock", by=admin)
    order = stage.name("part refunded", buy(goods("magnesium-citrate", quantity=3)))
    refund_order(order, "One too many", by=admin, quantities={order.lines[0].id: Decimal(1)})
    add_note(order, "Pack only two", by=admin)
    order = stage.name("paid by a row without an id", place(bottle, buyer()))
    rows = [
        f"2026-11-14,A. Visser,Order {order.reference},30.25",
        *["2026-11-13,B. Smit,Vitamins,18.09"] * 2,
        "2026-11-13,Landlord,Rent,-900.00",
    ]
    statement(*rows, headings=(headings := "Date,Name,Description,Amount"), provider="bank")
    stage.keep("statements", "bank", "\n".join([headings, *rows]))


def _trades(stage):
    key = stage.keep("tokens", "server", create_key("Warehouse", by=user("admin")))
    sale = {"item_id": 5, "model_type": "SO", "quantity": 2, "price": 18.5, "discount": 2}
    damage = {"item_id": 5, "model_type": "DMG", "quantity": 0.5, "price": 9, "name": "Spilt"}
    operations = [
        {"type": "create", "ref": "t", "data": {"space_id": 1}},
        *({"type": "createDetail", "transactionIdRef": "t", "data": d} for d in (sale, damage)),
    ]
    for name in ("draft", "paid trade"):
        request = {"body": {"operations": operations}, "headers": {"Idempotency-Key": name}}
        answer = App(stage, token=key).post("/trades/batch", **request)
        order = stage.name(name, one(Order, Order.id == answer.json["refs"]["t"]))
    stage.keep("requests", "repeated trade", request)
    confirm_draft(order, by=user("admin"))
    record_transfer(order, "bank", order.total, "NL-7004", by=user("admin"))


def _carts(stage):
    guest = stage.visitor()
    guest.add("flaxseed-oil", quantity="2")
    guest.get("/checkout")
    guest.press("Apply", coupon_code="FIXED5")
    stage.keep_session("guest with a cart", guest)
    stage.visitor().sign_in("customer").add("travel-case")
    token = stage.keep("carts", "app", data(App(stage).get("/api/catalog/cart"))["cart_token"])
    item = {"product_id": 2, "quantity": 3, "variant_attributes": {"color": "red"}}
    data(App(stage).post(f"/api/catalog/cart/items?cart_token={token}", item))


def _card_payment_under_way(stage):
    attempt = begin(goods("iron-bisglycinate", provider="stripe"), "card@example.com")
    stage.name("at the gateway", attempt.order)
    stage.keep("links", "back from the gateway", stage.stripe.pay(attempt.reference))
    event = stage.stripe.payment_event(attempt)
    assert post_webhook(stage.visitor(), stage.stripe, event) == 200
    for name in ("sessions", "intents", "cards"):
        stage.keep("stripe", name, getattr(stage.stripe, name))


def corner(stage):
    turn_on("cod")
    turn_on("bkash", account="01000000000")
    turn_on("whatsapp", account="+8801000000000")
    change_shop(shipping_methods=(ShippingMethod("Inside Dhaka", 6000),))
    job = uploads.upload(SHIRTS, "shirts.csv", by=user("admin"))
    uploads.advance(job.id)
    uploads.confirm(job, by=user("admin"), with_pictures=False)
    uploads.advance(job.id)
    picture = store_picture(small_picture("maroon"), field="picture")
    change(one(Product, Product.slug == "shirt"), pictures=(picture,))
    yield from range(3)
    shopper = replace(buyer("rina@example.com"), name="রিনা আক্তার", phone="01711-000333")
    for name in ("cash to send", "cash sent", "cash collected", "cash refused"):
        order = stage.name(name, place(goods("shirt", provider="cod"), shopper))
        if name != "cash to send":
            ship(order, f"PARCEL{order.number}", by=user("admin"))
        if name == "cash collected":
            record_cash(order, order.total, by=user("admin"))
        if name == "cash refused":
            cancel_order(order, "Refused at the door", by=user("admin"))
    stage.name("on WhatsApp", place(goods("shirt", provider="whatsapp"), shopper))
