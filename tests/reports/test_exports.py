from datetime import UTC, datetime
from decimal import Decimal

import pytest

from shop.accounts.roles import Role
from shop.catalog.models import Listing, Product
from shop.core import clock
from shop.core.money import Money
from shop.core.scope import every, one
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.payments.models import Payment, Refund
from shop.payments.refund_shares import shares_by_amount
from shop.reports import spreadsheet
from shop.sales.placing.place import place
from shop.sales.settling.refund_records import left_to_refund, refund_shares
from shop.sales.settling.settle import Receipt, settle
from tests.support.files import download, exported, imported
from tests.support.shopping import buy, buyer, change, change_shop, goods, new_user, user, variant


@pytest.fixture
def staff(vita, visit, monkeypatch):
    monkeypatch.setattr(spreadsheet, "BATCH", 3)
    return visit("admin")


def refund(order, amount):
    with transaction():
        refund_shares(order, shares_by_amount(left_to_refund(order), amount), "Dented")


def test_in_excel_a_formula_is_text_a_refund_a_number_and_bengali_legible(staff):
    change(user("customer"), name="=2+3", phone="+31612345678")
    change(one(Product, Product.slug == "shaker-bottle"), title="চাল")
    refund(buy(goods("shaker-bottle", quantity=5)), 12_000)
    assert download(staff, "orders").startswith("\ufeffOrder,")
    order, paid_back = exported(staff, "orders")[-1], exported(staff, "payments")[-1]
    assert (order["Name"], order["Items"], order["Refunded"]) == ("'=2+3", "5 × চাল", "120.00")
    assert (paid_back["Type"], paid_back["Amount"]) == ("refund", "-120.00")
    (customer,) = (row for row in exported(staff, "customers") if row["Name"] == "'=2+3")
    assert (customer["Phone"], customer["Paid orders"]) == ("'+31612345678", "1")
    assert ";EUR;-120,00;" in download(staff, "payments", decimal="comma")


def test_every_record_of_this_shop_is_exported_once(staff, time):
    for _order in range(5):
        buy(goods("shaker-bottle"))
    assert [row["Order"] for row in exported(staff, "orders")] == [o.number for o in every(Order)]
    ids = [row["Transaction id"] for row in exported(staff, "payments")]
    assert sorted(ids) == sorted(payment.transaction_id for payment in every(Payment))


def test_days_are_the_shops_own(staff):
    order = buy(goods("shaker-bottle"))
    late = datetime(2020, 3, 9, 23, 30, tzinfo=UTC)
    change(order, created_at=late)
    change(one(Payment, Payment.order_id == order.id), created_at=late)
    for name, column in (("orders", "Placed"), ("payments", "Date")):
        rows = exported(staff, name, **{"from": "2020-03-10", "to": "2020-03-10"})
        assert [row[column] for row in rows] == ["2020-03-10 00:30:00"]
        assert exported(staff, name, to="2020-03-09") == []
    assert "year, month and day" in staff.get("/admin/export/orders.csv?from=soon")


def test_voided_payments_add_nothing_and_test_payments_are_marked(staff):
    order = place(goods("shaker-bottle"), buyer())
    settle(order, Receipt("test", "900000000001", Money(order.total, "EUR")))
    change(every(Payment)[0], voided_at=clock.now())
    rows = exported(staff, "payments")
    assert [row["Amount"] for row in rows if row["Status"] == "voided"] == ["0.00"]
    assert [row["Transaction id"] for row in rows if row["Test"] == "yes"] == ["'900000000001"]
    assert [row["Net tax"] for row in exported(staff, "tax") if row["Test"] == "yes"] == ["5.25"]


def test_tax_totals_agree_with_order_lines_less_refund_shares(staff):
    change(one(Product, Product.slug == "limited-tin"), tax_class="none")
    refund(buy(goods("shaker-bottle", "limited-tin")), 3333)
    lines = [line for order in every(Order, Order.paid_at.is_not(None)) for line in order.lines]
    shares = [share for each in every(Refund) for share in each.shares]
    rows = exported(staff, "tax")
    tax, net = (sum(Decimal(row[n]) for row in rows) * 100 for n in ("Net tax", "Net without tax"))
    assert tax == sum(line.tax for line in lines) - sum(share.tax for share in shares)
    assert net + tax == sum(line.total for line in lines) - 3333
    assert {row["Rate %"] for row in rows} == {"0", "21"}


@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_the_product_export_imports_again_unchanged(install, staff, visit, decimal):
    tin = one(Product, Product.slug == "limited-tin")
    change(tin, title="=চাল", summary="'-' is a dash", tax_class="low", listing=Listing.DRAFT)
    change(tin, needs_shipping=False)
    change(variant("limited-tin"), sku="007", options={"A": "+1", "B": "x;y"}, original_price=5000)
    change(variant("vitamin-d3", 1), archived=True)
    text = download(staff, "products", decimal=decimal)
    plan = imported(text)
    assert plan.problems == []
    assert [each.outcome for each in plan.products] == ["unchanged"] * len(every(Product))
    assert not any(each.pictures for each in plan.products)
    original = [row | {"Pictures": ""} for row in exported(staff, "products")]
    with install.shop("tiffin"):
        change_shop(currency="EUR")
        imported(text)
        assert exported(visit("admin"), "products") == original


def test_importing_an_older_export_does_not_undo_a_sale(staff):
    text = download(staff, "products")
    buy(goods("limited-tin"))
    imported(text.replace("VITA-003,40.00", "VITA-003,42.00"))
    assert (variant("limited-tin").price, variant("limited-tin").stock) == (4200, 2)
    imported(text.replace("VITA-003,40.00,,3", "VITA-003,40.00,,9"))
    assert variant("limited-tin").stock == 9


def test_reviewers_cannot_export(staff, visit):
    new_user("checker", role=Role.REVIEWER)
    assert visit("checker").get("/admin/export/customers.csv").status == 403
    assert "Tax totals" in staff.get("/admin/export")
