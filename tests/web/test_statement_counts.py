import pytest

from shop.carts.store import open_cart, save_selection
from shop.catalog.models import Product, Variant
from tests.support.meals import lunch
from tests.support.shopping import buy, goods, plan, save, user
from tests.support.statements import statements


def count(visitor, path):
    with statements() as seen:
        assert visitor.get(path).status == 200
    return len(seen)


def placing(visitor, selection, **fields):
    save_selection(open_cart(user("customer"), None), selection)
    action, typed = visitor.get("/checkout").form("Place order")
    with statements() as seen:
        address = {"street": f"{len(selection.items)} Road", "city": "Town"}
        assert visitor.client.post(action, data=typed | address | fields).status_code == 303
    return len(seen)


@pytest.mark.parametrize("path", ["/", "/?q=oil&category=oils", "/admin/payments"])
def test_the_catalogue_and_the_review_queue_take_at_most_six(vita, visit, path):
    assert count(visit("admin"), path) <= 6


def test_the_wallet_takes_at_most_six(tiffin, visit):
    for key in ("monthly-pro", "family-pack"):
        buy(plan(key))
    assert count(visit("customer"), "/wallet") <= 6


def test_placing_goods_takes_at_most_twenty_whatever_the_number_of_lines(vita, visit):
    slugs = [f"p{number}" for number in range(50)]
    for slug in slugs:
        save(Product(title=slug, slug=slug, variants=[Variant(price=1000, stock=5)]))
    customer = visit("customer")
    counts = [placing(customer, goods(*slugs[:lines], coupon_code="FIXED5")) for lines in (1, 50)]
    assert counts[0] == counts[1] <= 20


@pytest.mark.parametrize("to_pay", [0, 1])
def test_placing_a_meal_takes_at_most_twenty_whatever_the_number_of_vouchers(tiffin, visit, to_pay):
    buy(plan("monthly-pro"))
    customer = visit("customer")
    counts = [
        placing(customer, lunch(n + to_pay, vouchers=n), phone="9000000001", street=f"{n} Lane")
        for n in (1, 10)
    ]
    assert counts[0] == counts[1] <= 20
