"""Email addresses, phone numbers and postal addresses, as people type them."""

from dataclasses import dataclass

import phonenumbers
from email_validator import EmailNotValidError, validate_email
from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.text import ascii_digits

COUNTRIES = frozenset(phonenumbers.SUPPORTED_REGIONS)


@dataclass(frozen=True, slots=True)
class Address:
    name: str
    street: str
    city: str
    postal_code: str
    country: str


def clean_email(typed: str, *, field: str = "email") -> str:
    """Lower case throughout: no real mail service tells capitals apart."""
    try:
        email = validate_email(
            typed.strip(), check_deliverability=False, allow_smtputf8=False, test_environment=True
        )
    except EmailNotValidError:
        message = _("Enter an email address like name@example.com.")
        raise Refusal(message, field=field) from None
    return (email.ascii_email or email.normalized).lower()


def clean_phone(typed: str, country: str, *, field: str = "phone") -> str:
    """The international form, such as +8801712345678."""
    try:
        number = phonenumbers.parse(ascii_digits(typed), country)
    except phonenumbers.NumberParseException:
        number = None
    if number is None or not phonenumbers.is_possible_number(number):
        raise Refusal(_("Enter a whole phone number."), field=field)
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
