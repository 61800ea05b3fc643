"""Run by test_folders.py, on a copy of the package that has one more gateway folder."""

import sys

from shop.core.db import db
from shop.payments.balance import balance_of
from shop.sales.upkeep.gateway_work import do_gateway_work
from tests.support.gateways.paying import last_attempt
from tests.support.shopping import save

FOLDER = "shop.payments.gateways.piggy"
PIGGYS_HOST = "http://piggy.invalid"


def test_the_owner_turns_it_on_and_a_guest_pays_through_it(install, vita, visit):
    # In place of its migration.
    db.metadata.tables["piggy_coins"].create(db.engine)
    install.configure(SHOP_PIGGY_URL=PIGGYS_HOST)
    owner, guest = visit("admin"), visit()
    assert guest.get("/pay/piggy").status == 404

    assert "Customers drop coins in the slot." in owner.get("/admin/payment-methods")
    page = owner.follow("Piggy Payments")
    assert "/webhooks/piggy" in page
    assert "Address of the slot http://localhost/s/vita/pay/piggy" in page
    assert "This one starts with pig_" in owner.press("Save", pig="cow")
    owner.press("Save", pig="pig_babe", webhook_secret="truffle")
    assert f"{FOLDER}.client" not in sys.modules
    assert "The connection works." in owner.press("Test connection")

    guest.add("shaker-bottle")
    assert "Piggy bank" in guest.get("/checkout")
    guest.place_order(provider="piggy")
    attempt = last_attempt()
    page = guest.get(attempt.url)
    assert page.read("h1") == f"Feed pig_babe for {attempt.order.label}"
    assert f"script-src 'self' {PIGGYS_HOST}" in page.response.headers["Content-Security-Policy"]
    script = page.soup.select_one("script[src$='piggy-slot.js']")["src"]
    assert "Oink" in guest.client.get(script).text
    page = guest.get(f"/pay/{attempt.uid}/return")
    assert "Awaiting payment" in page
    assert PIGGYS_HOST not in page.response.headers["Content-Security-Policy"]

    save(sys.modules[f"{FOLDER}.coins"].Coins(reference=attempt.reference, amount=attempt.amount))
    for secret, status in (("acorn", 400), ("truffle", 200)):
        sent = {"data": attempt.reference, "headers": {"Piggy-Secret": secret}}
        assert guest.client.post(f"{guest.root}/webhooks/piggy", **sent).status_code == status
    # As the worker does, with the ways to pay read afresh.
    with install.shop("vita"):
        do_gateway_work()
    db.session.rollback()
    (payment,) = balance_of(attempt.order).payments
    assert (payment.provider, payment.amount) == ("piggy", attempt.order.total)
    assert attempt.order.status == "paid"
