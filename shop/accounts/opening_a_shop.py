"""A new shop and its owner."""

import hashlib
import hmac
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from zoneinfo import available_timezones

from babel.numbers import is_currency
from flask_babel import gettext as _

from shop.accounts.models import User
from shop.accounts.passwords import hash_password
from shop.accounts.roles import Role
from shop.audit import log as audit
from shop.core import clock
from shop.core.contact import COUNTRIES, clean_email
from shop.core.db import db
from shop.core.errors import NotFound, Refusal
from shop.core.romanising import romanised
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.markets.finding import market_of
from shop.shops.current import find_shop, inside
from shop.shops.features import Feature, ask_for
from shop.shops.languages import LANGUAGES
from shop.shops.models import Shop
from shop.shops.selling_rules import DEFAULT_TERMS, ContactNeeded, TaxRate

# Where most buyers have a phone and no email.
_BY_PHONE = ("BD", "IN")


@dataclass(frozen=True)
class NewShop:
    name: str
    country: str
    currency: str
    time_zone: str
    owner_name: str
    email: str
    password: str
    slug: str = ""
    tax_percent: Decimal = Decimal(0)
    tax_included: bool = False
    tax_name: str = ""
    language: str = "en"
    other_languages: tuple[str, ...] | None = None
    features: tuple[Feature, ...] = ()


def address_for(name: str) -> str:
    words = re.findall("[a-z0-9]+", romanised(name).replace("'", "").replace("’", ""))
    return "-".join(words)[:40].strip("-") or "shop"


def setup_token() -> str:
    """Whoever can read the server's output may open the first shop."""
    return hmac.new(settings().secret_key.encode(), b"first shop", hashlib.sha256).hexdigest()[:32]


def require_first_start(token: str) -> None:
    if not hmac.compare_digest(token.encode(), setup_token().encode()) or find_shop():
        raise NotFound


def open_shop(new: NewShop, *, token: str | None = None) -> tuple[Shop, User]:
    """With a set-up token, only while there is no shop yet."""
    email, password_hash = clean_email(new.email), hash_password(new.password)
    slug = new.slug or address_for(new.name)
    _check(new, slug)
    with transaction():
        if token is not None:
            require_first_start(token)
        if find_shop(Shop.slug == slug):
            raise Refusal(_("A shop called %(slug)s exists already.", slug=slug), field="slug")
        is_first = find_shop() is None
        shop = Shop(
            slug=slug,
            name=new.name,
            language=new.language,
            other_languages=new.other_languages,
            tax_name=new.tax_name,
            contact_email=email,
            country=new.country,
            currency=new.currency,
            time_zone=new.time_zone,
            contact_needed=ContactNeeded.PHONE if new.country in _BY_PHONE else ContactNeeded.EMAIL,
            checks_details=True,
            invoices_businesses=bool(new.tax_percent),
            # Selling points are promises, so only the owner makes them.
            supply_terms=tuple(replace(term, features=()) for term in DEFAULT_TERMS),
            shipping_follows_goods=market_of(new.country).shipping_follows_goods,
            tax_included=new.tax_included,
            tax_rates=(TaxRate(new.tax_percent),) if new.tax_percent else (),
        )
        db.session.add(shop)
        db.session.flush()
        with inside(shop):
            owner = User(email=email, name=new.owner_name, role=Role.OWNER, is_operator=is_first)
            owner.password_hash, owner.email_confirmed_at = password_hash, clock.now()
            db.session.add(owner)
            db.session.flush()
            audit.record("shop.opened", shop.name, by=owner)
            ask_for(new.features)
            db.session.flush()
    return shop, owner


def _check(new: NewShop, slug: str) -> None:
    checks = (
        ("slug", re.fullmatch("[a-z0-9-]{1,40}", slug), _("Use a-z, 0-9 and dashes.")),
        ("country", new.country in COUNTRIES, _("Use a country code such as BD.")),
        ("language", new.language in LANGUAGES, _("Use a language code such as bn.")),
        ("currency", is_currency(new.currency), _("Use a currency code such as BDT.")),
        ("time_zone", new.time_zone in available_timezones(), _("Use a zone such as Asia/Dhaka.")),
    )
    for field, passed, message in checks:
        if not passed:
            raise Refusal(message, field=field)
