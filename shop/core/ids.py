"""Random identifiers and secrets."""

import hashlib
import secrets

# No 0/O, 1/I/L or U/V: these are read aloud and typed on phones.
READABLE = "23456789ABCDEFGHJKMNPQRSTWXYZ"


def new_uid() -> str:
    """A record's public name: 24 hex characters that say nothing about how many there are."""
    return secrets.token_hex(12)


def new_token() -> str:
    """A secret that grants access to whoever holds it."""
    return secrets.token_urlsafe(24)


def readable_code(length: int) -> str:
    return "".join(secrets.choice(READABLE) for _ in range(length))


def secret_digest(secret: str) -> str:
    """What is stored of a random secret. Never for a password, which needs a slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
