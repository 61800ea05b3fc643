"""A customer's name, phone, language and saved addresses."""

import hashlib

from shop.accounts.models import User
from shop.core.contact import Address
from shop.core.transactions import transaction

_MOST_ADDRESSES = 10


@transaction()
def update_profile(user: User, *, name: str, phone: str) -> None:
    user.name = name
    user.phone = phone


@transaction()
def choose_language(user: User, code: str) -> None:
    user.language = code


@transaction()
def remember_address(user: User, address: Address) -> None:
    others = (saved for saved in user.addresses if saved != address)
    user.addresses = (address, *others)[:_MOST_ADDRESSES]


@transaction()
def forget_address(user: User, key: str) -> None:
    user.addresses = tuple(saved for saved in user.addresses if address_key(saved) != key)


def address_key(address: Address) -> str:
    """Names an address by its content, so a stale form cannot reach a different one."""
    # Empty parts that addresses did not always have are left out, so that its key lasts.
    content = repr(address).replace(", region='', landmark=''", "")
    return hashlib.sha256(content.encode()).hexdigest()[:12]
