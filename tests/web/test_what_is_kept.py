"""Settings and fragments are kept between requests. An edit still shows on the very next one."""

import pytest
from sqlalchemy import update

from shop.carts.filling import add_to_cart
from shop.carts.models import Cart
from shop.carts.store import open_cart
from shop.catalog.models import Product, Variant
from shop.core.db import db
from shop.core.transactions import transaction
from shop.shops.models import PaymentMethod, Shop
from shop.shops.phrases import restamp, store_phrase
from shop.web.tenancy import shop_with_slug
from tests.support.shopping import goods, user, variant


def elsewhere(model, *which, **values):
    """As another machine would, with no word to this process."""
    with transaction():
        db.session.connection().execute(update(model).where(*which).values(**values))


@pytest.fixture
def buyer(vita, visit):
    buyer = visit()
    buyer.add("shaker-bottle")
    return buyer


@pytest.mark.parametrize("path", ["/", "/products/vitamin-d3", "/checkout"])
def test_a_new_price_title_currency_or_translation_shows_at_once(buyer, path):
    bottle = variant("shaker-bottle")
    elsewhere(Product, Product.id != bottle.product_id, category_id=None)
    elsewhere(Product, Product.id == bottle.product_id, category_id=1)
    elsewhere(Product, Product.slug == "vitamin-d3", category_id=1)
    assert bottle.product.title in buyer.get(path)
    elsewhere(Variant, Variant.product_id == bottle.product_id, price=7777)
    assert "€77.77" in buyer.get(path)
    elsewhere(Product, Product.id == bottle.product_id, title="Flask")
    assert "Flask" in buyer.get(path)
    elsewhere(Shop, currency="GBP")
    assert "£77.77" in buyer.get(path) and "€77.77" not in buyer.get(path)
    assert "Flask" in buyer.get(f"{path}?lang=nl")
    with transaction():
        store_phrase("Flask", "nl", "Veldfles", "product")
        restamp()
    assert "Veldfles" in buyer.get(path) and "Veldfles" not in buyer.get(f"{path}?lang=en")


def test_requests_share_a_shop_until_it_or_a_payment_method_changes(vita):
    kept = shop_with_slug("vita")
    assert shop_with_slug("vita") is kept
    for column in Shop.__table__.c:
        assert getattr(kept, column.key) == getattr(vita, column.key)
    assert [each.id for each in kept.payment_methods] == [each.id for each in vita.payment_methods]
    elsewhere(PaymentMethod, account="NL00NEW")
    assert {each.account for each in shop_with_slug("vita").payment_methods} == {"NL00NEW"}


def test_a_kept_link_stays_within_its_shop_and_its_host(vita, visit):
    assert 'href="/s/vita/products/shaker-bottle"' in visit().client.get("/s/vita/").text
    elsewhere(Shop, Shop.slug == "vita", host="vita.example.com")
    at_home = visit().client.get("/", base_url="http://vita.example.com").text
    assert 'href="/products/shaker-bottle"' in at_home and "/s/vita/" not in at_home


def test_a_cart_that_was_saved_meanwhile_is_read_again_and_loses_nothing(vita):
    cart = open_cart(user("customer"), None)
    tin, bottle = goods("limited-tin"), variant("shaker-bottle")
    with transaction(books=False):
        saving = update(Cart).values(selection=tin, version=Cart.version + 1)
        db.session.connection().execute(saving)
    assert not cart.selection.items
    add_to_cart(cart, bottle, 1)
    db.session.expire_all()
    assert [each.variant_id for each in cart.selection.items] == [
        tin.items[0].variant_id,
        bottle.id,
    ]
