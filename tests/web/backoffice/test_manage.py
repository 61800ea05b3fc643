from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from PIL import Image

from shop.audit.log import Event
from shop.catalog.kitchens import Kitchen
from shop.catalog.models import Category, Product
from shop.catalog.pictures import media_folder
from shop.core.scope import every, first, one
from shop.coupons.models import Coupon
from shop.plans.models import Plan
from shop.sales.quoting.preview import preview
from tests.support.shopping import buy, buyer, coupon, goods, variant


def picture():
    file = BytesIO()
    Image.new("RGB", (3000, 2000), "teal").save(file, "JPEG")
    return BytesIO(file.getvalue()), "photo.jpg"


def editing(staff, slug):
    return staff.get(f"/admin/products/{variant(slug).product_id}")


@pytest.fixture
def staff(visit):
    return lambda: visit("admin")


def test_a_new_product_is_for_sale_with_resized_pictures_and_a_clean_description(
    vita, staff, visit
):
    owner = staff()
    owner.get("/admin/products/new")
    typed = {"title": "চাল", "price": "1,250", "description_html": "<p onclick=x>Good</p><script>"}
    assert "thousands separator" in owner.press("Save", typed)
    assert "Saved" in owner.press("Save", price="১২.৫০", stock="4", new_pictures=picture())
    product = one(Product, Product.title == "চাল")
    assert (product.description_html, product.variants[0].price) == ("<p>Good</p>", 1250)
    assert Image.open(media_folder() / product.pictures[0].file_name(480)).width == 480
    assert "Only 4 left" in visit().get("/products/চাল")
    owner.press("Save", remove_picture=product.pictures[0].name)
    assert product.pictures == ()


def test_an_open_form_never_undoes_a_sale(vita, staff):
    owner = staff()
    editing(owner, "limited-tin")
    buy(goods("limited-tin"))
    owner.press("Save", price="41")
    assert (variant("limited-tin").price, variant("limited-tin").stock) == (4100, 2)
    buy(goods("limited-tin"))
    assert "changed to “1” meanwhile" in owner.press("Save", stock="10")
    assert variant("limited-tin").stock == 1
    owner.press("Save")
    assert variant("limited-tin").stock == 10


def test_two_people_editing_one_record_keep_both_changes_or_are_told(vita, staff):
    first_person, second_person = staff(), staff()
    for person in (first_person, second_person):
        editing(person, "shaker-bottle")
    first_person.press("Save", title="Shaker", summary="Theirs")
    page = second_person.press("Save", price="26", summary="Mine")
    assert (page.status, page.value("summary"), variant("shaker-bottle").price) == (
        422,
        "Mine",
        2500,
    )
    second_person.press("Save")
    product = variant("shaker-bottle").product
    assert (product.title, product.summary, product.cheapest.price) == ("Shaker", "Mine", 2600)
    assert "Price: 25.00 → 26" in first_person.get("/admin/audit?q=product changed")


def test_variants_and_member_prices_reach_the_price(vita, staff):
    owner = staff()
    editing(owner, "shaker-bottle")
    owner.follow("Add a variant")
    assert "tell this variant" in owner.press("Save", price="30")
    owner.press("Save", options="Size: Large")
    owner.follow("Large")
    owner.follow("Add a member price")
    assert "not both" in owner.press("Save", percent="10", amount="1")
    owner.press("Save", amount="")
    large = variant("shaker-bottle", 1)
    seen = preview(goods().plus(large.product_id, large.id, 1), buyer("member"))
    assert seen.quote.member_discount == 300


def test_what_is_in_use_is_not_deleted(vita, staff):
    owner = staff()
    owner.get("/admin/categories")
    owner.follow("Oils")
    assert "still in use" in owner.press("Delete")
    owner.get("/admin/tiers")
    owner.follow("Gold")
    assert "still in use" in owner.press("Delete")
    owner.get("/admin/categories/new")
    assert "already one like this" in owner.press("Save", name="oils")
    owner.press("Save", name="Spare")
    owner.follow("Spare")
    owner.press("Delete")
    assert first(Category, Category.name == "Spare") is None


def test_a_coupon_keeps_its_last_day_when_its_form_is_saved_again(pocket, staff):
    owner = staff()
    owner.get("/admin/coupons/new")
    assert "needs this" in owner.press("Save", code="été5", last_day="2027-03-10")
    owner.press("Save", percent="12.5%")
    owner.follow("ÉTÉ5")
    owner.press("Save", description="Again")
    saved = one(Coupon, Coupon.code == "ÉTÉ5")
    assert (saved.last_day, saved.percent) == (date(2027, 3, 10), Decimal("12.5"))


def test_a_coupon_is_limited_to_ticked_products_and_shows_its_uses(vita, staff):
    deal, owner = coupon(), staff()
    owner.get(f"/admin/coupons/{deal.id}")
    assert "No product has the SKU" in owner.press("Save", product_ids=["#2", "nope"])
    owner.press("Save", product_ids=["#2", "#99999", "VITA-003"])
    assert deal.product_ids == (2, 3)
    orders = [buy(goods("shaker-bottle", coupon_code="DEAL")) for _each in range(2)]
    assert orders[0].label in owner.get(f"/admin/coupons/{deal.id}")
    assert "used 2 times already" in owner.press("Save", usage_limit="1")


def test_a_batch_of_codes_each_work_once(vita, staff):
    deal, owner = coupon(), staff()
    owner.get(f"/admin/coupons/{deal.id}")
    owner.press("Make codes", count="5")
    codes = owner.follow("Download unused codes").text.split()
    assert buy(goods("shaker-bottle", coupon_code=codes[0])).coupon_discount == 500
    assert preview(goods("shaker-bottle", coupon_code=codes[0]), buyer()).coupon_refusal
    assert owner.get(f"/admin/coupons/{deal.id}/codes.txt").text.split() == codes[1:]


def test_a_new_meal_plan_and_kitchen_are_on_the_storefront(tiffin, staff, visit):
    owner = staff()
    owner.get("/admin/plans")
    owner.follow("Add a meal plan")
    owner.press("Save", name="Fortnight", days="14", vouchers_per_day="1", highlights="14 meals")
    owner.press("Save", amount="999", original_amount="1200")
    assert (
        "Fortnight ₹999.00 for 14 meals in 14 days ₹1,200.00 Save ₹201.00 14 meals"
        in visit().get("/plans")
    )
    owner.get("/admin/kitchens/new")
    owner.press("Save", name="Night Owl", dinner_cutoff="23:30")
    owner.follow("Add a dish")
    owner.press("Save", title="Late Dal", price="90")
    kitchen = one(Kitchen, Kitchen.name == "Night Owl")
    assert "Late Dal ₹90.00 or 1 voucher" in visit().get(f"/meals/{kitchen.uid}")


def test_a_memberships_features_keep_their_types(pocket, staff):
    premium, owner = one(Plan, Plan.key == "premium"), staff()
    owner.get(f"/admin/plans/{premium.id}")
    owner.press("Save", features="seats: -1\npro: true\nzip: 007")
    assert premium.features == {"seats": -1, "pro": True, "zip": "007"}


def test_tax_shipping_and_terms_are_edited_as_rows(vita, staff, visit):
    owner = staff()
    owner.get("/admin/settings/tax")
    assert "same thing" in owner.press("Save", {"tax_rates-1-percent": "9"})
    owner.press("Save", {"tax_rates-0-percent": "10", "tax_rates-1-tax_class": "Food"})
    owner.get("/admin/settings/shipping")
    rows = {"shipping_methods-0-name": "", "shipping_methods-1-name": "Courier"}
    assert "not a two-letter" in owner.press("Save", rows | {"shipping_methods-1-countries": "XX"})
    owner.press("Save", {"shipping_methods-1-countries": "nl, be", "shipping_methods-1-price": "5"})
    assert "will lose their way of delivery" in owner.page
    owner.press("Save")
    owner.get("/admin/settings/terms")
    assert "multiple of 30" in owner.press("Save", {"supply_terms-0-days": "45"})
    owner.press("Save", {"supply_terms-0-days": "30", "supply_terms-0-discount_percent": "50"})
    summary = visit().add("vitamin-d3").read("#summary")
    assert summary.endswith("Plan discount −€45.00 Delivery €5.00 VAT €5.00 Total €54.99")


def test_branding_host_and_pages_show_on_the_storefront(vita, staff, visit):
    owner = staff()
    assert owner.get("/admin/settings").soup.select_one("[name=currency]") is None
    assert "host name like" in owner.press("Save", host="not a host")
    owner.press("Save", host="https://Vita.Example.com/", colour="#AA0000", new_logo=picture())
    owner.get("/admin/pages/new")
    owner.press("Save", title="Returns", body="<b>30 days</b>")
    visitor = visit()
    home = visitor.get("http://vita.example.com/")
    assert home.soup.select_one(".wordmark img")
    assert home.soup.select_one('link[href="/theme/aa0000.css"]')
    visitor.get("/")
    assert "<b>30 days</b>" in visitor.follow("Returns")


@pytest.mark.parametrize("slug", ["vita", "tiffin", "pocket"])
def test_saving_any_form_untouched_changes_nothing(install, visit, slug):
    with install.shop(slug):
        owner, paths = (
            visit("admin"),
            [f"settings/{t}" for t in ("tax", "shipping", "terms", "rules")],
        )
        for name, model in (("products", Product), ("plans", Plan), ("coupons", Coupon)):
            paths += [f"{name}/{record.id}" for record in every(model)[:2]]
        changes = Event.action.endswith(".changed") & (Event.id > max(e.id for e in every(Event)))
        for path in ("settings", *paths):
            owner.get(f"/admin/{path}")
            assert "Saved" in owner.press("Save")
        assert [event.details for event in every(Event, changes)] == []
