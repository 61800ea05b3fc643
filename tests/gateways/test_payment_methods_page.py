import pytest

from shop.accounts.roles import Role
from shop.audit.log import Event
from shop.core.scope import every, one
from shop.payments.gateways.keys import keys_of
from shop.shops.models import PaymentMethod
from tests.support.gateways.stripe_server import StripeServer
from tests.support.shopping import new_user

PAGE = "/admin/payment-methods"


def stored(key):
    return one(PaymentMethod, PaymentMethod.provider == key)


def ways_at_checkout(guest, product="shaker-bottle"):
    guest.add(product)
    return [each["value"] for each in guest.get("/checkout").soup.select("[name=provider]")]


def test_only_the_owner_sees_payment_methods(vita, visit):
    new_user("manager", role=Role.MANAGER)
    assert [visit("manager").get(path).status for path in (PAGE, f"{PAGE}/stripe")] == [403, 403]
    assert "Cash on delivery" in visit("admin").get(PAGE)
    assert visit("admin").get(f"{PAGE}/test").status == 404


def test_keys_are_encrypted_never_shown_and_kept_when_left_empty(vita, visit):
    owner = visit("admin")
    owner.get(f"{PAGE}/stripe")
    pages = [owner.press("Save", dict(StripeServer.keys)), owner.press("Save"), owner.get(PAGE)]
    written = [stored("stripe").sealed_keys, *(str(event.details) for event in every(Event))]
    assert not any("_loopback" in text for text in (*written, *(p.response.text for p in pages)))
    assert keys_of(stored("stripe"))["secret_key"] == "sk_test_loopback"
    assert "stripe" in ways_at_checkout(visit())
    owner.get(f"{PAGE}/stripe")
    owner.press("Remove keys")
    assert stored("stripe").sealed_keys == "" and ways_at_checkout(visit()) == ["bank"]


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("stripe", {}, "Fill this in"),
        ("stripe", {"secret_key": "pk_test_1"}, "starts with sk_ / rk_"),
        ("bkash_checkout", {"app_key": "চাবি"}, "characters that no key has"),
        ("upi", {"account": "no at sign"}, "UPI ID like"),
        ("nagad", {"account": "017"}, "whole phone number"),
        ("whatsapp", {"account": "12"}, "whole phone number"),
        ("rocket", {}, "Fill this in"),
    ],
)
def test_a_method_that_could_not_work_is_not_turned_on(vita, visit, key, typed, message):
    owner = visit("admin")
    owner.get(f"{PAGE}/{key}")
    page = owner.press("Save", typed)
    assert page.status == 422 and message in page and len(every(PaymentMethod)) == 1


def test_a_transfer_method_is_edited_and_turned_off(vita, visit):
    owner, guest = visit("admin"), visit()
    owner.get(f"{PAGE}/bank")
    owner.press("Save", account="NL11 NEWW 0000 0000 11", instructions="<b>Soon</b>")
    ways_at_checkout(guest)
    page = guest.place_order()
    assert "NL11 NEWW 0000 0000 11" in page and "<b>Soon</b>" in page
    owner.get(f"{PAGE}/bank")
    assert "Customers cannot pay yet" in owner.press("Save", enabled=None)
    assert ways_at_checkout(visit()) == []


def test_the_connection_test_tells_good_keys_from_bad(gateway, visit):
    owner, (first, value) = visit("admin"), next(iter(gateway.keys.items()))
    owner.get(f"{PAGE}/{gateway.provider}")
    assert "The connection works" in owner.press("Test connection")
    owner.press("Save", {first: f"{value}-mistyped"})
    page = owner.press("Test connection")
    assert "The connection failed" in page and "mistyped" not in page


def test_with_live_gateways_off_nothing_falls_back_to_a_live_address(gateway, install, visit):
    install.configure()
    owner = visit("admin")
    owner.get(f"{PAGE}/{gateway.provider}")
    assert "SHOP_LIVE_GATEWAYS is off" in owner.press("Test connection")
