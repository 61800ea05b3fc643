"""Brings translations/*.po in step with the text that customers see."""

from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_file
from babel.messages.pofile import read_po, write_po

from shop.core.paths import GATEWAY_FOLDERS, TRANSLATIONS
from shop.shops.languages import LANGUAGES

ROOT = Path(__file__).resolve().parent.parent
KEYWORDS = DEFAULT_KEYWORDS | {"_l": None}
# These speak only to staff or to programs, and so only English.
STAFF_ONLY = (
    "shop/web/backoffice/",
    "shop/web/api/",
    "shop/web/first_start",
    "shop/cli/",
    "shop/catalog/bulk_edits",
    "shop/imports/",
    "shop/reconciliation/",
    "shop/transfers/",
    "shop/orders/goods",
    "shop/sales/undoing/returns",
    "shop/sales/undoing/exchanges",
    "shop/reports/",
    "shop/trades/",
    "shop/coupons/issuing",
    "shop/accounts/opening_a_shop",
    "shop/accounts/staff",
    "shop/shops/hosts",
    "shop/operations/",
    "shop/sales/fulfilling/",
    "shop/sales/editing/lines",
    "shop/sales/editing/difference",
    "shop/sales/paying/staff_orders",
    "shop/sales/undoing/goodwill",
    "shop/sales/upkeep/personal_data",
    "shop/sales/undoing/staff_refunds",
    "shop/payments/refund_shares",
    "shop/payments/methods",
    *(f"shop/payments/gateways/{folder.name}/back_office" for folder in GATEWAY_FOLDERS),
    "shop/jobs/imports",
    "shop/attention/",
    "shop/outbox/webhooks",
    "shop/shops/app_access",
    "shop/accounts/api_keys",
    "templates/backoffice/",
    "templates/api/",
    "templates/setup",
    "templates/parts/new_shop",
)


def customers_text():
    catalog = Catalog()
    patterns = ("shop/**/*.py", "shop/payments/gateways/*/templates/**/*.*", "templates/**/*.*")
    sources = [path for pattern in patterns for path in ROOT.glob(pattern)]
    for path in sorted(sources):
        if not path.relative_to(ROOT).as_posix().startswith(STAFF_ONLY):
            method = "python" if path.suffix == ".py" else "jinja2.ext:babel_extract"
            for _line, message, *_rest in extract_from_file(method, path, KEYWORDS):
                catalog.add(message)
    return catalog


def read_catalogue(code):
    with (TRANSLATIONS / f"{code}.po").open("rb") as file:
        return read_po(file, locale=code)


if __name__ == "__main__":
    template = customers_text()
    for code in LANGUAGES.keys() - {"en"}:
        catalog = read_catalogue(code)
        catalog.update(template, no_fuzzy_matching=True, update_creation_date=False)
        with (TRANSLATIONS / f"{code}.po").open("wb") as file:
            write_po(file, catalog, width=0, no_location=True, ignore_obsolete=True)
        missing = sum(not all(m.string if m.pluralizable else [m.string]) for m in catalog)
        print(f"{code}: {missing} of {len(catalog)} to translate")
