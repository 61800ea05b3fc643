"""The install in which the story happens, and the list of what it has handed out."""

import io
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from datetime import timedelta

from flask_babel import force_locale
from PIL import Image

from shop.app import create_app
from shop.core.settings import Settings
from shop.jobs.delivery import deliver_due
from shop.jobs.sweep import sweep
from shop.shops.current import current_shop, find_shop, inside
from shop.shops.models import Shop
from tests.support.api import loopback_server
from tests.support.gateways.bkash_server import BkashServer
from tests.support.gateways.paddle_server import PaddleServer
from tests.support.gateways.stripe_server import StripeServer
from tests.support.server import environment
from tests.support.visitor import Visitor


class Stage(ExitStack):
    def __init__(self, folder, database_url, time):
        super().__init__()
        self._time = time
        self.handed_out = defaultdict(lambda: defaultdict(dict))
        self.stripe, self.paddle, self.bkash = servers = [
            self.enter_context(kind()) for kind in (StripeServer, PaddleServer, BkashServer)
        ]
        self.receiver = self.enter_context(loopback_server(lambda _headers, _body: (200, {})))
        self.environment = environment(
            folder,
            DATABASE_URL=database_url,
            SHOP_BASE_URL="http://localhost",
            SHOP_PRIVATE_ADDRESSES="on",
            **{server.setting: server.url for server in servers},
        )
        self.app = create_app(Settings.from_environment(self.environment))
        self.app.config["PROPAGATE_EXCEPTIONS"] = True

    @contextmanager
    def shop(self, slug):
        with self.app.app_context(), inside(find_shop(Shop.slug == slug)), force_locale("en"):
            yield

    def wait(self, days):
        """The worker runs every fifth day meanwhile."""
        for _round in range(days // 5):
            self._time.shift(timedelta(days=5))
            with self.app.app_context():
                sweep()
                deliver_due()

    def keep(self, kind, name, value):
        """Tests find it as `handed_out[shop][kind][name]`."""
        self.handed_out[current_shop().slug][kind][name] = value
        return value

    def name(self, name, order):
        self.keep("named orders", name, order.number)
        # So that no two things happen at the same moment, which would leave their order open.
        self._time.shift(timedelta(minutes=1))
        return order

    def visitor(self):
        return Visitor(self.app, current_shop().slug)

    def keep_session(self, name, visitor):
        cookie = visitor.client.get_cookie(f"tillside-{current_shop().slug}", path=visitor.root)
        self.keep("sessions", name, cookie.value)


def small_picture(colour="teal"):
    Image.new("RGB", (24, 24), colour).save(file := io.BytesIO(), "PNG")
    file.seek(0)
    return file
