"""`shop doctor`: the checklist's findings, and a live try of the services that they rest on."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import click
from flask_babel import force_locale

from shop.cli.opening import LAST_ADDRESS, demo_option, open_app
from shop.core.errors import SetupError
from shop.core.settings import settings
from shop.jobs.mail_accounts import mail_account
from shop.jobs.outcomes import AccountRefused, Undeliverable
from shop.jobs.smtp import try_signing_in
from shop.operations.doctor import Finding, findings
from shop.payments.gateways.interface import GatewayDown
from shop.payments.gateways.registry import gateway_for
from shop.payments.providers import GATEWAYS, enabled_providers
from shop.shops.current import find_shops, inside


@click.command()
@demo_option
def doctor(*, demo: bool) -> None:
    """Check that each shop is fit to be live. Ends with status 1 if anything needs mending."""
    app, all_well = open_app(demo=demo), True
    if not os.environ.get("SHOP_BASE_URL"):
        with suppress(OSError):
            address = (app.config["SETTINGS"].data_dir / LAST_ADDRESS).read_text()
            app.config["SETTINGS"] = replace(app.config["SETTINGS"], base_url=address)
    with app.app_context():
        if not (shops := find_shops()):
            raise SetupError(f"{settings().data_dir} holds no shop. Check SHOP_DATA_DIR.")
        for shop in shops:
            click.echo(shop.slug)
            with inside(shop), force_locale("en"):
                refused = {each.subject: each for each in _refusals()}
                for found in (refused.get(each.subject, each) for each in findings()):
                    all_well &= found.is_well
                    verdict = "ok  " if found.is_well else "MEND"
                    click.echo(
                        f"  {verdict} {found.subject}: {found.text} {found.command_advice}".rstrip()
                    )
    raise SystemExit(0 if all_well else 1)


def _refusals() -> Iterator[Finding]:
    try:
        if account := mail_account():
            try_signing_in(account)
    except Undeliverable as failure:
        advice = f"{failure.advice} " if isinstance(failure, AccountRefused) else ""
        yield Finding("Email", False, f"{advice}{failure}")
    for gateway in (each for each in enabled_providers() if each.key in GATEWAYS):
        try:
            gateway_for(gateway.key).check()
        except GatewayDown as error:
            yield Finding("Online payment keys", False, f"{gateway.label}: {error.detail}")
