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
    # A district or state, by its English name.
    region: str = ""
    landmark: str = ""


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


def valid_phone(typed: str, country: str, *, field: str = "phone") -> str:
    """As `clean_phone`, but only a number that its country's plan can have given out."""
    phone = clean_phone(typed, country, field=field)
    if not phonenumbers.is_valid_number(phonenumbers.parse(phone)):
        raise Refusal(_("That number does not exist. Check its digits."), field=field)
    return phone


def phone_as_stored(typed: str, country: str) -> str:
    """The international form if it has one, for numbers that must not be refused."""
    try:
        return clean_phone(typed, country) if typed else ""
    except Refusal:
        return typed


def phone_as_dialled(phone: str, country: str) -> str:
    """As it is dialled from that country, such as 01712345678."""
    try:
        number = phonenumbers.parse(phone, country)
    except phonenumbers.NumberParseException:
        return phone
    if number.country_code != phonenumbers.country_code_for_region(country):
        return phone
    national = phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.NATIONAL)
    return "".join(filter(str.isdigit, national))


def country_of_phone(phone: str) -> str | None:
    """None unless it is a real number, in international form, that costs no premium to reach."""
    try:
        number = phonenumbers.parse(phone)
    except phonenumbers.NumberParseException:
        return None
    is_dear = phonenumbers.number_type(number) == phonenumbers.PhoneNumberType.PREMIUM_RATE
    is_real = phonenumbers.is_valid_number(number) and not is_dear
    return phonenumbers.region_code_for_number(number) if is_real else None


def clean_contact(typed: str, country: str, *, field: str) -> str:
    """An email address or a phone number, whichever it is."""
    if "@" in typed or any(map(str.isalpha, typed)):
        return clean_email(typed, field=field)
    return valid_phone(typed, country, field=field)
