"""The keys that each gateway needs. They are stored encrypted, and never shown again."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from flask_babel import lazy_gettext as _l
from flask_babel.speaklater import LazyString

from shop.core.sealed import seal, unseal
from shop.payments.providers import BKASH_CHECKOUT, PADDLE, STRIPE
from shop.shops.models import PaymentMethod

# Stored with the keys, since they belong to one environment or the other.
SANDBOX = "sandbox"
WEBHOOK_SECRET = "webhook_secret"  # noqa: S105  (its name)


@dataclass(frozen=True)
class Key:
    name: str
    label: LazyString
    # Catches one key pasted in the place of another.
    prefixes: tuple[str, ...] = ("",)
    required: bool = True


KEYS = {
    STRIPE.key: (
        Key("secret_key", _l("Secret key"), ("sk_", "rk_")),
        Key(WEBHOOK_SECRET, _l("Webhook signing secret"), ("whsec_",), required=False),
    ),
    PADDLE.key: (
        Key("api_key", _l("API key")),
        # This one goes to customers' browsers.
        Key("client_token", _l("Client-side token"), ("live_", "test_")),
        Key(WEBHOOK_SECRET, _l("Webhook secret key"), required=False),
    ),
    BKASH_CHECKOUT.key: (
        Key("app_key", _l("App key")),
        Key("app_secret", _l("App secret")),
        Key("username", _l("Username")),
        Key("password", _l("Password")),
    ),
}
# Stripe's keys say for themselves whether they are for tests.
HAS_SANDBOX = (PADDLE.key, BKASH_CHECKOUT.key)


def keys_of(method: PaymentMethod | None) -> dict[str, str]:
    return dict(json.loads(unseal(method.sealed_keys))) if method and method.sealed_keys else {}


def sealed(keys: Mapping[str, str]) -> str:
    return seal(json.dumps(keys)) if keys else ""


def missing_keys(provider: str, keys: Mapping[str, str]) -> list[Key]:
    return [key for key in KEYS.get(provider, ()) if key.required and not keys.get(key.name)]
