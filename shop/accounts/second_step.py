"""A second sign-in step: a code from an authenticator app, or a recovery code."""

import hmac
from datetime import timedelta

import pyotp
from flask_babel import gettext as _

from shop.accounts.models import User
from shop.audit import log as audit
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.ids import new_uid, readable_code, secret_digest
from shop.core.rate_limits import RateLimit
from shop.core.sealed import seal, unseal
from shop.core.text import ascii_digits
from shop.core.transactions import transaction
from shop.shops.current import current_shop

_RECOVERY_CODES = 10
_STEP_SECONDS = 30
_GUESSES = RateLimit("second-step", 8, timedelta(minutes=15))


def new_secret() -> str:
    return pyotp.random_base32()


def enrolment_link(user: User, secret: str) -> str:
    return pyotp.TOTP(secret).provisioning_uri(user.label, issuer_name=current_shop().name)


def must_enrol(user: User) -> bool:
    return user.is_staff and current_shop().require_totp and not user.has_totp


@transaction()
def enrol(user: User, secret: str, code: str) -> list[str]:
    """Returns the recovery codes, which are not kept readable. Other sessions end."""
    if (step := _step_of(secret, _plain(code))) is None:
        raise _wrong_code()
    codes = [f"{readable_code(6)}-{readable_code(6)}" for _each in range(_RECOVERY_CODES)]
    user.totp_secret, user.totp_step, user.stamp = seal(secret), step, new_uid()
    user.recovery_codes = tuple(_hashed(each) for each in codes)
    audit.record("account.second_step_on", user.label, by=user)
    return codes


def check_code(user: User, typed: str) -> None:
    """Each code works once."""
    _GUESSES.spend(user.uid)
    with transaction():
        step = _step_of(unseal(user.totp_secret), _plain(typed)) if user.has_totp else None
        if step is not None and step > user.totp_step:
            user.totp_step = step
        elif _hashed(typed) in user.recovery_codes:
            user.recovery_codes = tuple(c for c in user.recovery_codes if c != _hashed(typed))
            audit.record("account.recovery_code_used", user.label, by=user)
        else:
            raise _wrong_code()
    _GUESSES.refund(user.uid)


@transaction()
def turn_off(user: User, *, by: User | None) -> None:
    user.totp_secret, user.totp_step, user.recovery_codes = "", 0, ()
    audit.record("account.second_step_off", user.label, by=by)


def _step_of(secret: str, code: str) -> int | None:
    """One step either side allows for a phone's clock."""
    now = int(clock.now().timestamp()) // _STEP_SECONDS
    for step in (now, now - 1, now + 1):
        if hmac.compare_digest(pyotp.HOTP(secret).at(step).encode(), code.encode()):
            return step
    return None


def _plain(typed: str) -> str:
    return "".join(char for char in ascii_digits(typed).upper() if char.isalnum())


def _hashed(code: str) -> str:
    return secret_digest(_plain(code))


def _wrong_code() -> Refusal:
    return Refusal(_("That code is wrong, or has been used."), field="code")
