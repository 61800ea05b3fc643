import sys

import click

from shop.cli import backups, doctor, serve, shops, systemd, upkeep
from shop.cli.imports import payments, products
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
    shops.operator,
    doctor.doctor,
    systemd.systemd,
    click.Group("import", [products.products, payments.payments], help="Read a file into a shop."),
]


@click.group(commands=_COMMANDS)
@click.version_option(package_name="tillside")
def shop() -> None:
    """Tillside: a storefront and back office."""


def main() -> None:
    try:
        shop(prog_name="shop")
    except (SetupError, Refusal) as error:
        sys.exit(str(error))
