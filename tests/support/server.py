"""`shop serve` as a real process."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from functools import cached_property

from flask_babel import force_locale

from shop.app import create_app
from shop.core.db import db
from shop.core.settings import Settings
from shop.shops.current import find_shop, inside
from shop.shops.models import Shop
from tests.support.demo_folder import copy_demo_to
from tests.support.forking import run_forked
from tests.support.waiting import PATIENCE_SECONDS, wait_for

SHOP = (sys.executable, "-m", "shop")


def environment(folder, **settings):
    """Never the developer's own database, queue or mail server."""
    ours = ("SHOP_", "DATABASE_URL", "REDIS_URL", "SMTP_URL")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return inherited | {"SHOP_DATA_DIR": str(folder), "SHOP_LIVE_GATEWAYS": "off"} | settings


def run_shop(env, *arguments):
    return run_forked(list(map(str, arguments)), env)


class Server:
    def __init__(self, folder, *arguments, program=None, quiet=False, **settings):
        self._quiet = quiet
        # An installed program must not find the checkout in its working directory.
        self._cwd = folder if program else None
        self.env = environment(folder / "data", **settings)
        self._log = folder / "serve.log"
        self._command = [*(program or SHOP), "serve", "--port", "0", *arguments]

    def __enter__(self):
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                self._command, env=self.env, cwd=self._cwd, stdout=log, stderr=log
            )
        try:
            wait_for(lambda: "running at" in self.output or self.process.poll() is not None)
        except BaseException:
            self.__exit__()
            raise
        assert self.process.poll() is None, self.output
        self.url = re.search(r"running at (\S+)/ ", self.output)[1]
        return self

    def __exit__(self, *_details):
        self.process.terminate()
        self.process.wait(PATIENCE_SECONDS)
        if not self._quiet:
            print(self.output)

    @property
    def output(self):
        return self._log.read_text()

    @cached_property
    def app(self):
        """The same install, in this process."""
        return create_app(Settings.from_environment(self.env))

    @contextmanager
    def shop(self, slug):
        """Reach into the running server's database."""
        with self.app.app_context():
            with inside(find_shop(Shop.slug == slug)) as shop, force_locale("en"):
                yield shop
            db.session.remove()
            db.engine.dispose()


class DemoServer(Server):
    """On SQLite it finds the demo filled, which is most of what a first start costs."""

    def __init__(self, folder, *arguments, **options):
        super().__init__(folder, "--demo", *arguments, **options)
        if not self.env.get("DATABASE_URL"):
            copy_demo_to(folder / "data")
