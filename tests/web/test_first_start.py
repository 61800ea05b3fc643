import pytest

from shop.accounts import opening_a_shop
from shop.accounts.opening_a_shop import address_for
from shop.shops.current import find_shop
from shop.shops.models import Shop
from shop.web import first_start
from tests.support.visitor import Visitor

OWNER = {"owner_name": "Owner", "email": "owner@example.com", "password": "a long password"}


@pytest.fixture
def owner(install, vita, monkeypatch):
    """The browser's walk starts from an empty folder. Here the demo's shops are overlooked."""
    for module in (first_start, opening_a_shop):
        monkeypatch.setattr(module, "require_first_start", lambda _token: None)
    visitor = Visitor(install.app, "")
    visitor.root = ""
    visitor.get("/setup/token")
    return visitor


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("ঢাকা শাড়ি ঘর", "dhaka-shari-ghor"),
        ("রহিম স্টোর ২৪", "rohim-stor-24"),
        ("মায়ের দোয়া", "mayer-doya"),
        ("शर्मा किराना बाज़ार", "sharma-kirana-bazar"),
        ("अन्नपूर्णा भोजन", "annapurna-bhojan"),
        ("Zoë's Café", "zoes-cafe"),
        ("🙂", "shop"),
    ],
)
def test_a_shops_address_can_be_read_aloud(name, address):
    assert address_for(name) == address


def test_the_country_fills_in_the_rest(owner):
    owner.press("Fill in", name="De Hoek", country="NL")
    assert "To your first sale" in owner.press("Open the shop", OWNER)
    shop = find_shop(Shop.slug == "de-hoek")
    assert (shop.currency, shop.time_zone, shop.languages) == (
        "EUR",
        "Europe/Amsterdam",
        ["nl", "en"],
    )
    assert (shop.tax_name, shop.tax_included, shop.tax_rates[0].percent) == ("BTW", True, 21)
    assert "Kitchens" not in owner.page
    assert shop.supply_terms and not any(term.features for term in shop.supply_terms)


def test_a_kitchen_starts_with_its_own_menu_and_no_tax_that_it_did_not_see(owner):
    page = owner.press("Open the shop", OWNER, name="अपना रसोई", country="IN", sells="meals")
    shop = find_shop(Shop.slug == "apna-rasoi")
    assert (shop.currency, shop.time_zone, shop.tax_rates) == ("INR", "Asia/Kolkata", ())
    assert not shop.invoices_businesses
    assert "Kitchens" in page and "Your shop is open." in page and "Set your shipping" not in page


def test_a_kitchen_is_led_from_its_zone_to_a_plan_that_can_take_standing_orders(owner):
    owner.press("Open the shop", OWNER, name="Rasoi", country="IN", sells="meals", language="hi")
    assert "Your shop is open." in owner.page
    owner.root = "/s/rasoi"
    assert "First name the area" in owner.follow("Add something to sell")
    assert owner.press("Save", name="Indiranagar").path == "/admin/kitchens/new"
    assert "Add a dish" in owner.press("Save", name="Rasoi", delivery_fee="20")
    assert owner.get("/meals").path.startswith("/meals/")
    owner.get("/admin/plans")
    page = owner.follow("Add a meal plan")
    assert page.form("Save")[1]["free_delivery"] and "Archived" not in page
    assert "Add a price to Ten" in owner.press("Save", name="Ten", days=10, vouchers_per_day=2)
    assert "Needs a price" in owner.get("/admin/plans")
    owner.follow("Ten")
    owner.follow("Add a price")
    owner.press("Save", amount="1000")
    page = owner.get("/plans?lang=en")
    assert "for 20 meals in 10 days" in page and not page.soup.select("#country, #zone")


def test_a_shop_without_email_never_says_that_it_sent_one(owner, visit):
    owner.press("Open the shop", OWNER, name="Hisab", country="BD", sells="memberships")
    assert "Webhooks" in owner.page
    owner.get("/s/hisab/admin/staff")
    page = owner.press("Invite", name="Helper", email="helper@example.com")
    assert page.path == "/admin/mail" and "send them its link" in page
    member = visit(slug="hisab")
    member.get("/account/register?lang=en")
    page = member.press("Create", name="Member", email="m@example.com", password="a long one")
    assert "Your account is ready." in page and "confirm your email" not in member.get("/account")
    member.get("/account/forgot")
    assert "sends no email yet" in member.press("Send a reset link", email="m@example.com")


def test_one_of_several_time_zones_is_not_guessed_and_an_address_is_checked(owner):
    assert "several time zones" in owner.press("Open the shop", OWNER, name="Deli", country="US")
    owner.press("Fill in", browser_zone="America/Chicago")
    assert "Use a-z" in owner.press("Open the shop", OWNER, slug="my deli")
    owner.press("Open the shop", OWNER, slug="Deli")
    assert find_shop(Shop.slug == "deli").time_zone == "America/Chicago"
