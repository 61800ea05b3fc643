"""Commands for the operator: add a shop, let a locked-out owner back in, or appoint another."""

from decimal import Decimal
from typing import Any

import click

from shop.accounts import opening_a_shop, second_step
from shop.accounts.models import User
from shop.accounts.passwords import hash_password
from shop.accounts.recovery import replace_password
from shop.accounts.sign_in import user_with_email
from shop.accounts.staff import appoint_operator
from shop.cli.opening import demo_option, open_app, open_shop, shop_option
from shop.core.errors import Refusal
from shop.shops.countries import usual_currency, usual_time_zone
from shop.shops.current import shop_url
from shop.shops.languages import LANGUAGES


def _country() -> str:
    return str(click.get_current_context().params.get("country", ""))


@click.command("add-shop")
@click.option("--name", prompt="Shop name")
@click.option("--slug", default="", help="Its address, /s/SLUG/. Made from the name if left out.")
@click.option("--country", prompt="Country code, such as BD", type=str.upper)
@click.option(
    "--currency",
    prompt="Currency code, such as BDT",
    type=str.upper,
    default=lambda: usual_currency(_country()) or None,
)
@click.option(
    "--time-zone",
    prompt="Time zone, such as Asia/Dhaka",
    default=lambda: usual_time_zone(_country()) or None,
)
@click.option("--tax-percent", type=click.FloatRange(0, 100), default=0)
@click.option("--tax-included", is_flag=True, help="Prices include tax.")
@click.option("--language", type=click.Choice(list(LANGUAGES)), default="en")
@click.option("--owner-name", prompt="Owner's name")
@click.option("--email", prompt="Owner's email")
@click.password_option()
def add_shop(tax_percent: float, **details: Any) -> None:
    """Add a shop and its owner."""
    new = opening_a_shop.NewShop(tax_percent=Decimal(f"{tax_percent:.3f}"), **details)
    with open_app(demo=False).app_context():
        shop, _owner = opening_a_shop.open_shop(new)
        click.echo(f"{shop.name} is open. Its back office is at {shop_url(shop, '/admin/')}")


@click.command("reset-password")
@click.argument("email")
@shop_option
@click.password_option()
@click.option("--no-second-step", is_flag=True, help="Also turn off their authenticator app.")
@demo_option
def reset_password(
    *, email: str, slug: str, password: str, no_second_step: bool, demo: bool
) -> None:
    """Set a new password for the account with that email."""
    with open_shop(slug, demo=demo):
        user = _account(slug, email)
        replace_password(user, hash_password(password))
        if no_second_step:
            second_step.turn_off(user, by=None)
    click.echo(f"The password of {email} has been changed.")


@click.command()
@click.argument("email")
@shop_option
@click.option("--remove", is_flag=True, help="Take the role away instead.")
@demo_option
def operator(*, email: str, slug: str, remove: bool, demo: bool) -> None:
    """Let that owner download backups of every shop, and add shops."""
    with open_shop(slug, demo=demo):
        user = _account(slug, email)
        appoint_operator(user, is_operator=not remove)
    click.echo(f"{email} is {'no longer' if remove else 'now'} an operator.")


def _account(slug: str, email: str) -> User:
    if (user := user_with_email(email)) is None:
        raise Refusal(f"{slug} has no account for {email}.")
    return user
