from shop.accounts.roles import Permission, Role
from shop.attention.problems import report_problem
from shop.sales.placing.place import place
from shop.shops.selling_rules import CashTerms
from tests.support.shopping import buyer, change_shop, goods, new_user


def sections(page):
    return [" ".join(each.text.split()) for each in page.soup.select("#work h2")]


def menu(page):
    return {each.contents[0].strip() for each in page.soup.select(".side > .menu a")}


def test_staff_land_on_the_days_work_and_each_item_leads_to_its_action(bazaar, visit):
    change_shop(cash_terms=CashTerms(confirm_by_phone=True))
    place(goods("canvas-tote", provider="cod"), buyer())
    owner = visit("admin")
    today = owner.page
    assert today.path == "/admin/today" and sections(today) == [
        "Payments to review 2",
        "Orders to confirm 1",
        "Orders to send 5",
        "Cash to collect 2",
        "Refunds owed 1",
        "Low stock 3",
    ]
    actions = {
        "claims": "Approve",
        "confirm": "Confirm order",
        "ship": "Mark as sent",
        "collect": "Record ৳",
        "refunds": "Mark as",
        "stock": "Save",
    }
    for key, button in actions.items():
        assert owner.get(today.soup.select_one(f"#work-{key} .link-row")["href"]).form(button)
        assert owner.get(today.soup.select_one(f"#work-{key} .button")["href"]).status == 200


def test_a_reviewer_sees_only_what_they_can_act_on(bazaar, visit):
    report_problem("keys", "A key was refused.", path="/admin/", needs=Permission.MANAGE_SHOP)
    new_user("reviewer", role=Role.REVIEWER)
    assert sections(visit("reviewer").page) == ["Payments to review 2"]
    owner = visit("admin")
    assert "A key was refused." in owner.page and "A key was" not in owner.press("Dismiss")


def test_the_menu_shows_what_the_shop_uses_or_asks_for(bazaar, visit):
    owner = visit("admin")
    assert not menu(owner.page) & {"Kitchens", "Plans", "Coupons", "Webhooks", "Member tiers"}
    owner.follow("More features")
    assert "Coupons" in menu(owner.press("Save", feature="coupons"))
