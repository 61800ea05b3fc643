"""Calls the JSON APIs as an app does."""

import json
from contextlib import contextmanager

from shop.accounts.bearer_tokens import issue_token
from shop.shops.current import current_shop
from tests.support.serving import QuietHandler, serving
from tests.support.shopping import user
from tests.support.visitor import Client


class App:
    def __init__(self, install, who=None, *, token=None, root=None):
        self.client = Client(install.app, install.app.response_class)
        self.root = f"/s/{current_shop().slug}" if root is None else root
        if who:
            token = issue_token(user(who) if isinstance(who, str) else who)
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def send(self, method, path, body=None, *, headers=None, **options):
        if body is not None:
            options["json"] = body
        sent = self.headers | (headers or {})
        return self.client.open(self.root + path, method=method, headers=sent, **options)

    def get(self, path, **options):
        return self.send("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.send("POST", path, body, **options)


def data(response):
    assert response.status_code < 300, response.text
    return response.json["data"]


def refusal(response):
    """The status and message, in any of the formats."""
    body = response.json
    return response.status_code, body.get("message") or body["error"]["message"]


@contextmanager
def loopback_server(answer):
    """`answer(headers, body)` gives the status and JSON. Yields the server's address."""

    class Handler(QuietHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, content = answer(self.headers, body)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps(content).encode())

        do_GET = do_POST

    with serving(Handler) as server:
        yield server.url
