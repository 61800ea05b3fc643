"""Secrets that the shop must be able to read back, encrypted with the install's key."""

import base64
import hashlib

from cryptography.fernet import Fernet, InvalidToken

from shop.core.errors import SetupError
from shop.core.settings import settings


def seal(secret: str) -> str:
    return _cipher().encrypt(secret.encode()).decode()


def unseal(sealed: str) -> str:
    try:
        return _cipher().decrypt(sealed).decode()
    except InvalidToken:
        raise SetupError("secret.key is not the one that this database was used with.") from None


def _cipher() -> Fernet:
    key = hashlib.sha256(f"sealed:{settings().secret_key}".encode()).digest()
    return Fernet(base64.urlsafe_b64encode(key))
