import sys

import click

from shop.cli import backups, import_payments, importing, importing_products, serve, shops, upkeep
from shop.core.errors import Refusal, SetupError

_COMMANDS = [
    serve.serve,
    serve.worker,
    upkeep.migrate,
    upkeep.expire,
    upkeep.check,
    backups.backup,
    backups.restore,
    shops.add_shop,
    shops.reset_password,
    importing.importing,
]
importing.importing.add_command(importing_products.products)
importing.importing.add_command(import_payments.payments)


@click.group(commands=_COMMANDS)
@click.version_option(package_name="tillside")
def shop() -> None:
    """Tillside: a storefront and back office."""


def main() -> None:
    try:
        shop(prog_name="shop")
    except (SetupError, Refusal) as error:
        sys.exit(str(error))
