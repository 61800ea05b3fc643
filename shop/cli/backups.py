"""`shop backup` and `shop restore`."""

import shutil
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from shop.app import create_app
from shop.cli.opening import bring_up_to_date, demo_option, open_app
from shop.core.db import db
from shop.core.errors import SetupError
from shop.core.settings import Settings, settings
from shop.operations.archive import DATABASE, KEY, UPLOADS, unpack_archive, write_archive
from shop.operations.copying import load_from
from shop.shops.current import find_shop


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@demo_option
def backup(*, file: Path, demo: bool) -> None:
    """Write the database, uploads and keys to FILE. The shop can stay open."""
    with open_app(demo=demo).app_context():
        if find_shop() is None:
            raise SetupError(f"{settings().data_dir} holds no shop. Check SHOP_DATA_DIR.")
        write_archive(file)
    click.echo(f"Wrote {file}. It holds the shop's keys, so keep it private.")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@demo_option
def restore(*, file: Path, demo: bool) -> None:
    """Fill an empty install from FILE. With DATABASE_URL, this moves a shop to PostgreSQL."""
    app = open_app(demo=demo)
    ours: Settings = app.config["SETTINGS"]
    with app.app_context(), TemporaryDirectory(dir=ours.data_dir) as name:
        if find_shop():
            raise SetupError("This install has a shop. Restore into an empty folder and database.")
        scratch = Path(name)
        unpack_archive(file, scratch)
        _migrate_file(replace(ours, data_dir=scratch))
        # Files first: if this stops halfway, the database is still empty and it can be run again.
        if (scratch / UPLOADS).exists():
            shutil.copytree(scratch / UPLOADS, ours.data_dir / UPLOADS, dirs_exist_ok=True)
        (scratch / KEY).chmod(0o600)
        (scratch / KEY).replace(ours.data_dir / KEY)
        load_from(scratch / DATABASE)
    click.echo("Restored. Run `shop check`, then start the shop.")


def _migrate_file(unpacked: Settings) -> None:
    in_file = replace(unpacked, database_url=f"sqlite:///{unpacked.data_dir / DATABASE}")
    app = create_app(in_file)
    bring_up_to_date(app)
    with app.app_context():
        db.engine.dispose()
