from datetime import timedelta

import pytest

from shop.sales.placing.place import place
from tests.support.shopping import buyer, change, goods, mail, user, variant


def link(topic, path):
    return f"/account/{path}/{mail(topic)[-1].payload['token']}"


def signed_in(visitor):
    return visitor.get("/account").path == "/account"


def register(visitor, email="new@example.com", password="a long password"):
    visitor.get("/account/register")
    return visitor.press("Create an account", name="New", email=email, password=password)


def test_registering_stores_an_argon2_hash_and_refuses_a_taken_email_or_short_password(vita, visit):
    assert "already exists" in register(visit(), "Customer@Example.com")
    assert "Use 8 to 256" in register(visit(), password="short")
    assert "Welcome" in register(visit())
    assert user("new").password_hash.startswith("$argon2id$")


def test_a_guests_orders_join_the_account_only_once_its_email_is_confirmed(vita, visit):
    order, visitor = place(goods("shaker-bottle"), buyer("new@example.com")), visit()
    register(visitor)
    assert order.label not in visitor.get("/orders")
    assert "Sign in" in visit().get(link("confirm_email", "confirm")).read("h1")
    assert "Your email is confirmed" in visitor.get(link("confirm_email", "confirm"))
    assert order.label in visitor.get("/orders")
    assert visit().get(f"/orders/{order.token}").status == 200


def test_a_reset_link_works_once_and_signs_out_other_sessions(vita, visit):
    elsewhere, visitor = visit("customer"), visit()
    for email in ("nobody@example.com", "customer@example.com"):
        visitor.get("/account/forgot")
        assert "If that address has an account" in visitor.press("Send", email=email)
    reset = link("reset_password", "reset")
    visitor.get(reset)
    visitor.press("Save", password="another password")
    assert (signed_in(visitor), signed_in(elsewhere)) == (True, False)
    assert "expired or was already used" in visit().get(reset)


def test_a_reset_link_expires(vita, visit, time):
    visitor = visit()
    visitor.get("/account/forgot")
    visitor.press("Send", email="customer@example.com")
    time.shift(timedelta(hours=3))
    assert "expired" in visitor.get(link("reset_password", "reset"))


def test_changing_the_password_needs_the_current_one(vita, visit):
    customer = visit("customer")
    customer.get("/account/password")
    assert "not your current" in customer.press(
        "Save", current_password="x", password="new password"
    )
    customer.press("Save", current_password="demo-password", password="new password")
    assert signed_in(customer)
    assert signed_in(visit().sign_in("customer", "new password"))


def test_a_new_email_takes_effect_when_it_is_confirmed(vita, visit):
    customer, account = visit("customer"), user("customer")
    customer.get("/account/email")
    customer.press("Save", email="moved@example.com", current_password="demo-password")
    assert account.email == "customer@example.com"
    customer.get(link("confirm_email", "confirm"))
    assert account.email == "moved@example.com"
    assert mail("email_changed")[0].recipient == "customer@example.com"


def test_signing_in_is_limited_even_while_redis_is_down(install, vita, visit, tmp_path):
    install.configure(REDIS_URL=f"unix://{tmp_path}/none.sock")
    visitor = visit()
    for _attempt in range(10):
        assert "do not match" in visitor.sign_in("customer", "wrong").page
    assert visitor.sign_in("customer").page.status == 429


def test_reset_requests_are_limited(vita, visit):
    visitor = visit()
    for _attempt in range(6):
        visitor.get("/account/forgot")
        page = visitor.press("Send", email="customer@example.com")
    assert (page.status, len(mail("reset_password"))) == (429, 5)


@pytest.mark.parametrize(
    "target",
    ["//example.org", "https://example.org", "/\\example.org", "/s/pocket/", "/s/vita/\t/x"],
)
def test_signing_in_never_leads_out_of_the_shop(vita, visit, target):
    visitor = visit()
    fields = {"csrf_token": visitor.token(), "email": "customer@example.com"}
    response = visitor.client.post(
        "/s/vita/account/sign-in",
        query_string={"next": target},
        data=fields | {"password": "demo-password"},
    )
    assert response.location == "/s/vita/"


def test_a_sign_in_to_one_shop_gives_nothing_in_another(vita, visit):
    cookie = visit("admin").client.get_cookie("tillside-vita", path="/s/vita")
    other = visit(slug="pocket")
    other.client.set_cookie("tillside-pocket", cookie.value, path="/s/pocket")
    assert other.get("/admin/payments").path == "/account/sign-in"


def test_cookies_are_http_only_and_secure_behind_https(install, vita, visit):
    install.configure(SHOP_BASE_URL="https://shop.example.com")
    header = visit().client.get("/s/vita/account/sign-in").headers["Set-Cookie"]
    assert {"Secure", "HttpOnly", "SameSite=Lax", "Path=/s/vita"} <= set(header.split("; "))


def test_a_post_without_the_csrf_token_does_nothing(vita, visit):
    customer = visit("customer")
    assert customer.post("/account/details", {"name": "Forged"}).status == 400
    assert user("customer").name == "Demo Customer"


def test_signing_in_merges_the_carts_once_and_caps_them_at_stock(vita, visit):
    saved = visit("customer")
    saved.add("shaker-bottle", quantity="2")
    saved.add("limited-tin", quantity="2")
    guest = visit()
    for slug, quantity in (("shaker-bottle", "1"), ("travel-case", "1"), ("limited-tin", "2")):
        guest.add(slug, quantity=quantity)
    assert "Only 3 of Limited Tin are left" in guest.sign_in("customer").page
    for _again in range(2):
        fields = guest.get("/checkout").soup.select("[name^=quantity]")
        assert [field["value"] for field in fields] == ["3", "3", "1"]
        guest.sign_in("customer")


def test_an_address_used_at_checkout_is_saved_and_offered_again(vita, visit):
    customer = visit("customer")
    customer.add("shaker-bottle")
    customer.place_order(street="9 Canal Road")
    assert customer.add("shaker-bottle").value("street") == "9 Canal Road"
    customer.get("/account")
    assert "9 Canal Road" not in customer.press("Remove")


def test_an_accounts_order_is_not_shown_to_anyone_else_with_its_link(vita, visit):
    path = f"/orders/{place(goods('shaker-bottle'), buyer()).token}"
    assert visit("member").get(path).status == 404
    assert visit().get(path).path == "/account/sign-in"
    assert visit(slug="pocket").get(path).status == 404


def test_users_text_stays_text_on_pages(vita, visit):
    change(variant("shaker-bottle").product, title="<script>x</script>")
    page = visit().add("shaker-bottle")
    assert "<script>x</script>" in page
    assert "<script>x" not in page.response.text
