from shop.accounts.api_keys import ApiKey
from shop.core.scope import one
from shop.outbox.webhooks import Endpoint
from tests.support.api import App, loopback_server


def test_a_key_is_shown_once_and_works_until_it_is_revoked(install, vita, visit):
    owner = visit("admin")
    owner.get("/admin/api")
    secret = owner.press("Create key", name="Warehouse").read("#secret")
    server = App(install, token=secret, root="")
    assert server.post("/items/batch-read", {"ids": [1]}).status_code == 200
    assert secret not in owner.get("/admin/api")
    assert secret not in vars(one(ApiKey, ApiKey.name == "Warehouse")).values()
    assert "Revoked" in owner.press("Revoke", within="li:last-child")
    assert server.post("/items/batch-read", {"ids": [1]}).json == {
        "error": {"code": "UNAUTHORIZED", "message": "Invalid or missing API key"}
    }


def test_origins_are_saved_as_a_browser_writes_them(vita, visit):
    owner = visit("admin")
    owner.get("/admin/api")
    refused = owner.press("Save", origins="https://a.example.com/path", firebase_project="my-app")
    assert (refused.status, refused.value("firebase_project")) == (422, "my-app")
    saved = owner.press("Save", origins="HTTPS://App.example.com:443/\ncapacitor://localhost")
    assert saved.value("origins").split() == ["https://app.example.com", "capacitor://localhost"]
    assert saved.value("firebase_project") == "my-app"


def test_the_owner_adds_tests_and_removes_an_endpoint(install, vita, visit):
    owner = visit("admin")
    owner.get("/admin/webhooks/new")
    with loopback_server(lambda _headers, _body: (200, {})) as url:
        assert "private address" in owner.press("Add endpoint", url=url)
        install.configure(SHOP_PRIVATE_ADDRESSES="on")
        assert "at least one event" in owner.press("Add endpoint", topics=None)
        secret = owner.press("Add endpoint", topics="order.paid").read("#secret")
    assert secret not in one(Endpoint).sealed_secret
    owner.follow("Done")
    owner.press("Send a test")
    assert '"type": "ping"' in owner.follow("ping")
    assert "sent again" in owner.press("Send again")
    owner.get("/admin/webhooks")
    assert "Add an endpoint" in owner.press("Remove")
