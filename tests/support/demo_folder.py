"""The demo's data folder on SQLite, filled once for every server that a test starts."""

import atexit
import shutil
from functools import cache
from tempfile import mkdtemp

from shop.app import create_app
from shop.core.db import db
from shop.core.settings import Settings
from shop.demo.fill import fill_demo
from shop.migrating import migrate


def copy_demo_to(folder):
    shutil.copytree(_filled(), folder)


@cache
def _filled():
    folder = mkdtemp(prefix="tillside-demo-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with create_app(Settings.from_environment({"SHOP_DATA_DIR": folder})).app_context():
        migrate()
        fill_demo()
        db.session.remove()
        db.engine.dispose()
    return folder
