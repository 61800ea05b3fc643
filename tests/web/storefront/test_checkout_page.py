from datetime import timedelta
from io import BytesIO

import pytest
from PIL import Image

from shop.carts.store import open_cart, save_selection
from shop.catalog.models import Product, Variant
from shop.core.scope import every, first, one
from shop.orders.models import Order
from shop.payments.models import Claim, Payment
from shop.payments.screenshots import screenshot_path
from shop.sales.paying.claims import reject_claim
from shop.sales.placing.place import place
from tests.support.shopping import buyer, change, coupon, goods, save, user, variant
from tests.support.statements import statements


def guests_order():
    return first(Order, Order.email == "ada@example.com")


@pytest.fixture
def guest(vita, visit):
    visitor = visit()
    visitor.add("shaker-bottle")
    return visitor


def test_a_guest_reaches_payment_instructions_in_one_submit_without_javascript(guest, visit):
    page = guest.place_order()
    copied = [button["data-copy"] for button in page.soup.select("[data-copy]")]
    assert copied == ["30.25", "NL79DEMO0000000000", "Vita Demo", guests_order().reference]
    assert visit().get(page.path).status == 200
    assert "Your cart is empty" in guest.get("/checkout")


def test_pack_term_and_quantity_each_change_the_price(vita, visit):
    member = visit("member")
    member.add("vitamin-d3")
    page = member.press("Apply", term_days="90", coupon_code="TENOFF")
    assert page.read("#summary") == (
        "Subtotal €269.97 Plan discount −€40.50 Member discount −€7.65 Coupon TENOFF −€10.00 "
        "Delivery Free VAT €44.48 Total €256.30"
    )
    assert "90 days Recommended €76.49 a month €229.47 per delivery Save €40.50" in page
    pouch = {"variant-1": variant("vitamin-d3", 2).id, "quantity-1": "2"}
    assert "Subtotal €69.98 Coupon" in member.press("Update prices", pouch).read("#summary")
    assert "Supply plan" not in member.page
    assert member.press("Remove coupon").read("#total") == "€84.68"


def test_a_line_cannot_be_switched_to_another_products_variant(guest):
    page = guest.press("Update prices", {"variant-1": variant("travel-case").id})
    assert page.read("#total") == "€30.25"


def test_a_bad_code_or_quantity_is_explained_and_changes_nothing(guest):
    guest.press("Apply", coupon_code="FIXED5")
    page = guest.press("Apply", {"quantity-1": "-3"}, coupon_code="EXPIRED", name="Typed So Far")
    assert "This coupon has expired" in page
    assert "Choose a quantity from 1 to 999" in page
    assert (page.read("#total"), page.value("name")) == ("€24.20", "Typed So Far")


def test_mistakes_show_beside_their_fields_and_nothing_typed_is_lost(guest):
    page = guest.place_order(city="", note="Ring twice")
    assert (page.status, page.read("#city-error")) == (422, "Fill this in.")
    page = guest.press("Place order", city="Delft", email="ada@")
    assert "name@example.com" in page.read("#email-error")
    assert (page.value("note"), guests_order()) == ("Ring twice", None)


def test_a_coupon_below_its_minimum_stays_with_its_reason(vita, visit):
    coupon(amount=1500, minimum=6500)
    visitor = visit()
    visitor.add("shaker-bottle")
    visitor.add("limited-tin")
    assert "−€15.00" in visitor.press("Apply", coupon_code="DEAL")
    page = visitor.press("Remove Limited Tin")
    assert "Minimum order amount of €65.00" in page
    assert page.read("#total") == "€30.25"


def test_when_the_last_coupon_use_goes_elsewhere_the_new_total_is_confirmed_first(guest):
    coupon(usage_limit=1)
    guest.press("Apply", coupon_code="DEAL")
    place(goods("shaker-bottle", coupon_code="DEAL"), buyer())
    page = guest.place_order()
    assert "now comes to €30.25" in page
    assert "reached its usage limit" in page
    assert guests_order() is None
    guest.press("Place order")
    assert (guests_order().total, guests_order().coupon_id) == (3025, None)


def test_a_guest_typing_their_email_in_capitals_is_still_the_same_customer(guest):
    coupon(per_customer_limit=1)
    place(goods("shaker-bottle", coupon_code="DEAL"), buyer("once@example.com"))
    guest.press("Apply", coupon_code="DEAL")
    page = guest.place_order(email=" ONCE@Example.com")
    assert page.status == 422
    assert "maximum usage limit" in page


def test_the_order_form_posted_twice_lands_on_one_order(guest):
    form = guest.page
    landed = guest.place_order().path
    guest.page = form
    assert guest.place_order().path == landed
    assert len(every(Order, Order.email == "ada@example.com")) == 1


def test_what_another_tab_added_is_not_ordered_unseen(guest):
    form = guest.page
    guest.add("travel-case")
    guest.page = form
    assert "now comes to €39.93" in guest.place_order()


def test_a_free_order_is_confirmed_on_post_with_no_payment(guest):
    coupon(amount=3000)
    guest.press("Apply", coupon_code="DEAL")
    assert guest.get("/checkout").read("#total") == "€0.00"
    assert guests_order() is None
    page = guest.place_order()
    assert "Your order is confirmed" in page
    assert "Transaction id" not in page
    assert every(Payment, Payment.order_id == guests_order().id) == []


def test_guessing_codes_is_limited_and_a_right_guess_then_looks_the_same(guest):
    for attempt in range(20):
        assert "Invalid coupon code" in guest.press("Apply", coupon_code=f"GUESS{attempt}")
    page = guest.press("Apply", coupon_code="TENOFF")
    assert "Too many attempts" in page
    assert page.read("#total") == "€30.25"


def test_a_reprice_takes_as_few_statements_for_fifty_lines_as_for_one(vita, visit):
    for number in range(50):
        save(Product(title=f"P{number}", slug=f"p{number}", variants=[Variant(price=100)]))
    member, counts = visit("member"), []
    for extra in (0, 49):
        slugs = ["vitamin-d3", *(f"p{number}" for number in range(extra))]
        save_selection(open_cart(user("member"), None), goods(*slugs, coupon_code="TENOFF"))
        _action, fields = member.get("/checkout").form("Place order")
        for typed in ({"quantity-1": "2"}, {"coupon_code": "SAVE10", "update": "1"}):
            with statements() as seen:
                assert "Coupon" in member.htmx("/checkout/price", fields | typed)
            counts.append(len(seen))
    assert counts == [6, 7, 6, 7]


def test_a_claim_with_a_screenshot_is_reencoded_and_private(guest, visit):
    guest.place_order()
    bad = guest.press(
        "I have paid", transaction_id="AB-1", screenshot=(BytesIO(b"<svg/>"), "a.png")
    )
    assert ("JPEG, PNG or WebP" in bad, bad.value("transaction_id")) == (True, "AB-1")
    picture = BytesIO()
    Image.new("RGB", (40, 40)).save(picture, "PNG")
    sent = BytesIO(picture.getvalue() + b"hidden payload")
    assert "We are checking" in guest.press("I have paid", screenshot=(sent, "a.png"))
    filed = one(Claim, Claim.key == "AB1")
    assert b"hidden payload" not in screenshot_path(filed.screenshot).read_bytes()
    url = f"/s/vita/admin/payments/{filed.uid}/screenshot"
    assert visit("admin").client.get(url).mimetype == "image/webp"
    assert visit("customer").client.get(url).status_code == 403


def test_a_rejected_claim_shows_its_reason_and_can_be_corrected(guest):
    guest.place_order()
    guest.press("I have paid", transaction_id="WRONG")
    reject_claim(one(Claim, Claim.key == "WRONG"), by=user("admin"), reason="<b>Not found</b>")
    page = guest.get(guest.page.path)
    assert ("<b>Not found</b>" in page, page.value("transaction_id")) == (True, "WRONG")
    assert "We are checking" in guest.press("Send payment", transaction_id="RIGHT")


def test_a_payment_form_left_open_for_hours_is_accepted(guest, time):
    guest.place_order()
    time.shift(timedelta(hours=5))
    assert "We are checking" in guest.press("I have paid", transaction_id="LATE-1")


def test_a_payment_form_whose_session_ended_is_offered_again_with_the_id(guest):
    guest.place_order()
    guest.client.delete_cookie("tillside-vita", path="/s/vita")
    assert "KEPT-1" in guest.press("I have paid", transaction_id="KEPT-1")
    assert "We are checking" in guest.press("Send it again")


def test_more_than_is_in_stock_cannot_be_added_or_ordered(vita, visit):
    visitor = visit()
    assert "Only 3 of Limited Tin are left" in visitor.add("limited-tin", quantity="4")
    visitor.add("limited-tin", quantity="3")
    change(variant("limited-tin"), stock=1)
    assert "Only 1 of Limited Tin is left" in visitor.place_order().read("[role=alert]")


def test_upi_gets_a_link_with_the_exact_amount_and_the_reference(tiffin, visit):
    customer = visit("customer")
    customer.get("/plans")
    link = customer.press("Subscribe").soup.select_one('a[href^="upi:"]')["href"]
    reference = one(Order, Order.customer_id == user("customer").id).reference
    assert link == (
        f"upi://pay?pa=tiffin.demo@example&pn=Tiffin%20Demo&am=499.00&cu=INR"
        f"&tr={reference}&tn={reference}"
    )


def test_a_guests_plan_choices_survive_signing_in(pocket, visit):
    visitor = visit()
    visitor.get("/plans")
    visitor.press("Sign in to subscribe", interval="yearly", coupon_code="flat100")
    page = visitor.press("Sign in", email="customer@example.com", password="demo-password")
    assert page.read("#total") == "৳4,890.00"
