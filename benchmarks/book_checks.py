"""`shop check` in a demo shop, and in one with 200,000 invoiced orders and 50,000 members."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

from benchmarks.bulk import multiply
from shop.core.db import db
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.operations.book_checks import discrepancies
from shop.orders.invoices import Invoice, InvoiceKind
from shop.payments.models import Payment
from shop.shops.models import Counter
from shop.subscriptions.memberships import membership_record
from shop.subscriptions.periods import period_of
from tests.support.install import Install
from tests.support.shopping import buy, goods, new_user, plan


def _copy_sale(order, count, changes=lambda n: {}):
    start = multiply(
        order, count, lambda n, new: {"number": f"N{new}", "reference": f"R{new}"} | changes(n)
    )
    for line in order.lines:
        multiply(line, count, lambda n, _id: {"order_id": start + n, "stock_units": 0})
    payment = first(Payment, Payment.order_id == order.id)
    multiply(payment, count, lambda n, new: {"order_id": start + n, "key": f"K{new}"})
    invoice = first(Invoice, Invoice.order_id == order.id)
    multiply(
        invoice, count, lambda n, _id: {"order_id": start + n, "number": invoice.number + n + 1}
    )
    with transaction():
        db.session.get(Counter, (order.shop_id, InvoiceKind.INVOICE)).value += count
    return start


def _add_members(count):
    member = new_user()
    order = buy(plan("gold"), member)
    people = multiply(member, count, lambda n, _id: {"email": f"member{n}@example.com"})
    records = multiply(
        membership_record(member.id), count, lambda n, _id: {"customer_id": people + n}
    )

    def theirs(n):
        return {"customer_id": people + n, "subscription_id": records + n}

    orders = _copy_sale(order, count, theirs)
    multiply(
        period_of(order),
        count,
        lambda n, _id: theirs(n) | {"order_id": orders + n, "home_id": records + n},
    )


def _seconds():
    started = process_time()
    list(discrepancies())
    return process_time() - started


def measure(url=""):
    with TemporaryDirectory() as folder:
        install = Install(Path(folder), url)
        install.reset()
        with install.shop("vita"):
            print(f"Demo shop: {median(_seconds() for _each in range(21)) * 1000:.0f} ms of CPU")
            _add_members(50_000)
            _copy_sale(buy(goods("limited-tin")), 150_000)
            print(f"200,000 orders: {_seconds():.1f} s of CPU")
        install.close()


if __name__ == "__main__":
    measure()
