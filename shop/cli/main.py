import logging
import sys

import click

from shop.cli import import_payments, importing, serve, upkeep
from shop.core.errors import Refusal, SetupError


@click.group(commands=[serve.serve, serve.worker, upkeep.migrate, upkeep.expire])
@click.version_option(package_name="tillside")
def shop() -> None:
    """Tillside: a storefront and back office."""


importing.importing.add_command(import_payments.payments)
shop.add_command(importing.importing)


def main() -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    try:
        shop(prog_name="shop")
    except (SetupError, Refusal) as error:
        sys.exit(str(error))
