"""Commands that do one piece of upkeep and end."""

import click
from flask_babel import force_locale

from shop.checkout.due_work import expire_due
from shop.cli.opening import demo_option, open_app
from shop.shops.current import find_shops, inside


@click.command()
@demo_option
def migrate(*, demo: bool) -> None:
    """Bring the database up to date. Needed before `gunicorn wsgi:app`."""
    open_app(demo=demo)
    click.echo("The database is up to date.")


@click.command()
@demo_option
def expire(*, demo: bool) -> None:
    """Expire subscriptions, vouchers and unpaid orders now."""
    counts = []
    with open_app(demo=demo).app_context():
        for shop in find_shops():
            with inside(shop), force_locale(shop.language):
                counts.append(expire_due())
    click.echo(f"Expired subscriptions: {sum(count.subscriptions for count in counts)}")
    click.echo(f"Expired vouchers: {sum(count.vouchers for count in counts)}")
    click.echo(f"Expired orders: {sum(count.orders for count in counts)}")
