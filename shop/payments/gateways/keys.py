"""A shop's keys for its gateways. They are stored encrypted, and never shown again."""

import json
from collections.abc import Mapping

from shop.core.sealed import seal, unseal
from shop.payments.declaration import Key
from shop.payments.providers import GATEWAYS
from shop.shops.models import PaymentMethod


def keys_asked_by(provider: str) -> tuple[Key, ...]:
    return GATEWAYS[provider].setup.keys if provider in GATEWAYS else ()


def keys_of(method: PaymentMethod | None) -> dict[str, str]:
    return dict(json.loads(unseal(method.sealed_keys))) if method and method.sealed_keys else {}


def sealed(keys: Mapping[str, str]) -> str:
    return seal(json.dumps(keys)) if keys else ""


def missing_keys(provider: str, keys: Mapping[str, str]) -> list[Key]:
    return [key for key in keys_asked_by(provider) if key.required and not keys.get(key.name)]
