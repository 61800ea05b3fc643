from shop.accounts.models import User
from shop.accounts.searching import person_matches
from shop.attention.problems import Problem
from shop.core.scope import every, one
from shop.core.text import search_key
from shop.orders.models import Order
from shop.shops.current import current_shop
from shop.shops.selling_rules import CashTerms
from shop.shops.texting import SmsRoute


def test_an_upgraded_shop_keeps_its_forms_is_told_of_the_checks_and_finds_its_people(released):
    with released.upgrade().shop("vita"):
        shop = current_shop()
        assert (shop.checks_details, shop.contact_needed) == (False, "email")
        assert not shop.invoices_businesses
        assert (shop.cash_terms, shop.delivery_areas) == (CashTerms(), ())
        assert shop.texting.route is SmsRoute.NONE
        assert one(Problem, Problem.key == "checkout-settings").path == "/admin/settings/checkout"
        for model in (Order, User):
            for person in every(model):
                assert person.search_text.startswith(search_key(person.name))
                for typed in filter(None, (person.email, person.phone)):
                    assert person in every(model, person_matches(model.search_text, typed))


def test_with_several_shops_nobody_is_made_operator_and_names_stay_in_links(released):
    hosts = released.sql("SELECT host FROM shops ORDER BY id")
    upgraded = released.upgrade()
    assert upgraded.sql("SELECT host FROM shops WHERE wanted_host IS NULL ORDER BY id") == hosts
    assert not upgraded.sql("SELECT id FROM users WHERE is_operator")
