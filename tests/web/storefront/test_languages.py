import re

import pytest

from scripts.translations import customers_text, read_catalogue
from shop.jobs.delivery import deliver_due
from tests.support.shopping import change_shop, mail, user


def forms(text):
    return list(text) if isinstance(text, list | tuple) else [text]


@pytest.mark.parametrize("code", ["bn", "hi", "nl"])
def test_everything_that_customers_read_is_translated_with_its_placeholders(code):
    catalogue = read_catalogue(code)
    for message in filter(lambda message: message.id, customers_text()):
        found = catalogue.get(forms(message.id)[0])
        assert found, f"run `python -m scripts.translations`: {message.id}"
        for source, translated in zip(forms(message.id), forms(found.string), strict=True):
            assert translated, source
            assert {*re.findall(r"%(?:\(\w+\)\w|.|$)", translated)} == {
                *re.findall(r"%(?:\(\w+\)\w|.|$)", source)
            }


def test_a_chosen_language_stays_for_pages_money_and_mail(vita, visit):
    visitor = visit()
    visitor.get("/")
    visitor.follow("Nederlands")
    visitor.get("/products/shaker-bottle")
    page = visitor.press("Nu kopen")
    assert (page.soup.html["lang"], page.read("#total")) == ("nl", "€ 30,25")
    details = {"name": "Ada", "email": "ada@example.com", "street": "Straat 1", "city": "Delft"}
    visitor.press("Bestelling met betalingsverplichting", details)
    deliver_due()
    assert "Totaal: €\xa030,25" in mail("order_placed")[0].body


def test_the_shops_language_is_the_default_and_the_back_office_stays_english(pocket, visit):
    staff = visit("admin")
    change_shop(language="bn")
    assert visit().get("/plans").soup.html["lang"] == "bn"
    assert "Payments to review" in staff.get("/admin/payments")


def test_a_signed_in_customers_choice_is_kept_with_their_account(tiffin, visit):
    visit("customer").get("/?lang=hi")
    assert user("customer").language == "hi"
    assert visit("customer").get("/wallet?lang=xx").soup.html["lang"] == "hi"


def test_a_first_visit_speaks_the_browsers_language_unless_that_is_english(vita, visit):
    def spoken(visitor, wishes):
        return visitor.get("/", headers={"Accept-Language": wishes}).soup.html["lang"]

    change_shop(language="bn")
    wanted = {
        "nl-BE,nl;q=0.9,en;q=0.8": "nl",
        "de,hi;q=0.5": "hi",
        "en-US,en;q=0.9,nl;q=0.8": "bn",
        "hil,nl;q=0,*": "bn",
        "": "bn",
    }
    assert {wishes: spoken(visit(), wishes) for wishes in wanted} == wanted
    chooser = visit()
    chooser.get("/?lang=en")
    assert spoken(chooser, "hi") == "en"
