"""CPU for the pages that are seen most, beside an empty Flask POST with CSRF."""

from functools import partial

from benchmarks.repricing import report_with_the_release
from shop.carts.store import open_cart, save_selection
from tests.support.shopping import goods, user
from tests.support.visitor import Visitor

PAGES = {
    "Catalogue": ("vita", None, "/"),
    "Product": ("vita", None, "/products/vitamin-d3"),
    "Plans": ("pocket", None, "/plans"),
    "Checkout": ("vita", "customer", "/checkout"),
    "Review queue": ("pocket", "admin", "/admin/payments"),
    "Today": ("vita", "admin", "/admin/today"),
    "Wallet": ("tiffin", "customer", "/wallet"),
}


def prepare(install):
    with install.shop("vita"):
        save_selection(open_cart(user("customer"), None), goods("vitamin-d3", "shaker-bottle"))
    calls = {}
    for name, (slug, who, path) in PAGES.items():
        visitor = Visitor(install.app, slug)
        if who:
            visitor.sign_in(who)
        calls[name] = partial(visitor.client.get, f"/s/{slug}{path}")
    return calls


if __name__ == "__main__":
    report_with_the_release(prepare, "pages")
