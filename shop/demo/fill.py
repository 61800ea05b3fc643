from flask_babel import force_locale
from sqlalchemy import delete

from shop.accounts.api_keys import create_key
from shop.accounts.passwords import hash_password
from shop.attention.feeds import skip_the_past
from shop.core.db import db
from shop.core.errors import SetupError
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.demo import bazaar, pocket, tiffin, vita
from shop.demo.people import People, add
from shop.outbox.models import Message
from shop.shops.current import find_shops, inside

PASSWORD = "demo-password"  # noqa: S105


def fill_demo() -> None:
    """All four shops or none, so that an interrupted start leaves nothing half made."""
    with transaction(), force_locale("en"):
        if shops := find_shops():
            if not all(shop.is_demo for shop in shops):
                raise SetupError(
                    f"{settings().data_dir} holds a real shop, so the demo will not use it. "
                    "Set SHOP_DATA_DIR to another folder, and unset DATABASE_URL."
                )
            return
        password_hash = hash_password(PASSWORD)
        for demo in (vita, tiffin, pocket, bazaar):
            shop = demo.shop()
            shop.is_demo = shop.test_payments = True
            shop.contact_email = f"hello@{shop.slug}.example.com"
            with inside(add(shop)):
                demo.fill(People(password_hash))
                create_key("Demo key", by=None, secret=f"demo-key-{shop.slug}")
                # The invented history sends no mail.
                db.session.execute(delete(Message))
                skip_the_past()


def demo_sign_ins() -> list[str]:
    return [
        f"In each shop, sign in with the password {PASSWORD} as",
        "  admin@example.com     the owner; the back office is at admin/",
        "  customer@example.com  a customer",
        "  member@example.com    a Gold member (Vita only)",
        "Each shop's API key is demo-key-<slug>, and its API reference is at api/docs.",
    ]
