"""Whether a shop is fit to be live. The checklist and `shop doctor` show the same list."""

import shutil
from dataclasses import dataclass

from shop.attention.problems import Problem
from shop.attention.undelivered import OF_MAIL
from shop.core.scope import first
from shop.core.settings import settings
from shop.operations.backups.files import backups_folder, backups_in
from shop.operations.backups.nightly import backup_trouble
from shop.outbox.health import is_stale, last_sweep
from shop.outbox.notices import sends_mail
from shop.payments.gateways.health import KEYS_REFUSED
from shop.payments.gateways.keys import keys_of, missing_keys
from shop.payments.providers import GATEWAYS, enabled_providers
from shop.shops.current import current_shop, shop_url
from shop.shops.formats import format_moment

_LITTLE_ROOM = 1 << 30


@dataclass(frozen=True, slots=True)
class Finding:
    subject: str
    is_well: bool
    # For a shopkeeper.
    text: str
    # Where they can mend it, from the shop's root.
    path: str = ""
    # For whoever has a terminal.
    command_advice: str = ""


def findings() -> list[Finding]:
    return [
        each() for each in (_address, _mail, _worker, _gateways, _backups, _disk, _test_payments)
    ]


def _address() -> Finding:
    shop, subject = current_shop(), "Address and HTTPS"
    if not (url := shop_url(shop)).startswith("https:"):
        text = f"{url} is not a secure address. Ask whoever runs your server to turn on HTTPS."
        return Finding(subject, False, text, command_advice="Start it with --https NAME.")
    if shop.wanted_host:
        text = f"{shop.wanted_host} has not been seen to reach this shop."
        return Finding(subject, False, text, "/admin/settings")
    return Finding(subject, True, f"Links lead to {url}")


def _mail() -> Finding:
    if not sends_mail():
        return Finding("Email", False, "No mail service is set up.", "/admin/sending")
    if trouble := first(Problem, Problem.key.startswith(OF_MAIL)):
        return Finding("Email", False, trouble.text, trouble.path)
    return Finding("Email", True, "It is set up, and none is stuck.", "/admin/sending")


def _worker() -> Finding:
    subject, swept_at = "Background work", last_sweep()
    if swept_at is None or is_stale(swept_at):
        text = (
            "Emails, expiry and renewals have stopped. Ask whoever runs your server to restart it."
        )
        return Finding(subject, False, text, command_advice="Run `shop serve`, or `shop worker`.")
    return Finding(subject, True, "Emails, expiry and renewals are running.")


def _gateways() -> Finding:
    subject, path = "Online payment keys", "/admin/payment-methods"
    used = [each for each in enabled_providers() if each.key in GATEWAYS]
    for gateway in used:
        if missing_keys(gateway.key, keys_of(current_shop().payment_method(gateway.key))):
            return Finding(subject, False, f"{GATEWAYS[gateway.key].setup.name} lacks a key.", path)
    if trouble := first(Problem, Problem.key.startswith(KEYS_REFUSED)):
        return Finding(subject, False, trouble.text, trouble.path)
    return Finding(subject, True, "None has been refused." if used else "None is needed.", path)


def _backups() -> Finding:
    newest = next(iter(backups_in(backups_folder())), None)
    if trouble := backup_trouble():
        return Finding("Backups", False, "They need a look.", "/admin/backups", trouble)
    if newest is None:
        return Finding(
            "Backups", False, "None has been made yet. One is made each night.", "/admin/backups"
        )
    return Finding(
        "Backups", True, f"The last was made on {format_moment(newest.made_at)}.", "/admin/backups"
    )


def _disk() -> Finding:
    free = shutil.disk_usage(settings().data_dir).free
    advice = " Ask whoever runs your server for more." * (free < _LITTLE_ROOM)
    return Finding("Disk space", not advice, f"{free / (1 << 30):.1f} GB is free.{advice}")


def _test_payments() -> Finding:
    is_on = current_shop().test_payments
    text = (
        "They are on, so people using your app can buy without paying."
        if is_on
        else "They are off."
    )
    return Finding("Test payments", not is_on, text, "/admin/settings/rules")
