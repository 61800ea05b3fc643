"""Argon2 hashes. They are slow on purpose, so they are made outside transactions."""

from functools import cache
from threading import BoundedSemaphore

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from flask_babel import gettext as _

from shop.core.errors import Refusal

SHORTEST = 8
LONGEST = 256

# OWASP's first Argon2id profile. Two at a time keep a burst of sign-ins within memory.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
_slots = BoundedSemaphore(2)


def hash_password(password: str) -> str:
    if not SHORTEST <= len(password) <= LONGEST:
        message = _("Use %(least)d to %(most)d characters.", least=SHORTEST, most=LONGEST)
        raise Refusal(message, field="password")
    with _slots:
        return _hasher.hash(password)


def password_matches(stored: str | None, password: str) -> bool:
    """Takes as long without a hash, so timing does not tell which accounts exist."""
    try:
        with _slots:
            _hasher.verify(stored or _decoy(), password)
    except VerificationError:
        return False
    return stored is not None


@cache
def _decoy() -> str:
    return _hasher.hash("decoy")
