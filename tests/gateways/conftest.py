from contextlib import ExitStack

import pytest

from tests.support.gateways.bkash_server import BkashServer
from tests.support.gateways.paddle_server import PaddleServer
from tests.support.gateways.paying import turn_on
from tests.support.gateways.stripe_server import StripeServer

SERVERS = {"stripe": StripeServer, "paddle": PaddleServer, "bkash": BkashServer}


@pytest.fixture
def connect(install):
    """Starts a stand-in, and sets the test's shop up to use it."""
    with ExitStack() as running:

        def connected(name, *, impatient=False, **keys):
            server = running.enter_context(SERVERS[name]())
            seconds = "1" if impatient else "30"
            install.configure(**{server.setting: server.url}, SHOP_GATEWAY_SECONDS=seconds)
            turn_on(server.provider, keys=server.keys | keys)
            return server

        yield connected


@pytest.fixture(params=SERVERS)
def name(request):
    return request.param


@pytest.fixture
def gateway(pocket, connect, name):
    return connect(name)
