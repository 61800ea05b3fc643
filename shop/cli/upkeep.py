"""Commands that do one piece of upkeep and end."""

import click
from flask_babel import force_locale

from shop.cli.opening import demo_option, open_app
from shop.core.errors import SetupError
from shop.core.settings import settings
from shop.operations.book_checks import discrepancies
from shop.sales.upkeep.due_work import expire_due
from shop.shops.current import find_shops, inside


@click.command()
@demo_option
def migrate(*, demo: bool) -> None:
    """Bring the database up to date. Every other command does this first too."""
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


@click.command()
@demo_option
def check(*, demo: bool) -> None:
    """Audit the books of every shop. Ends with status 1 if anything does not add up."""
    clean = True
    with open_app(demo=demo).app_context():
        if not (shops := find_shops()):
            raise SetupError(f"{settings().data_dir} holds no shop. Check SHOP_DATA_DIR.")
        for shop in shops:
            with inside(shop):
                found = list(discrepancies())
            clean = clean and not found
            for line in found or ["The books are clean."]:
                click.echo(f"{shop.slug}: {line}")
    raise SystemExit(0 if clean else 1)
