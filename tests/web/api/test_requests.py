"""What holds for every API: bad bodies, repeats, CORS and the reference."""

from datetime import timedelta

import pytest

from shop.core import idempotency
from shop.core.scope import every
from shop.trades.models import Trade
from shop.web.api.pages import OPERATIONS
from shop.web.api.trades import routes
from tests.support.api import App, data
from tests.support.shopping import change_shop

BATCH = {"operations": [{"type": "create", "data": {"space_id": 1}}]}
KEY = {"Idempotency-Key": "k1"}
ERROR_KEYS = {
    "Cart and coupon": {"status", "message"},
    "Manual billing": {"statusCode", "message", "error"},
    "Trades": {"error"},
}


@pytest.fixture
def server(install, vita):
    return App(install, token="demo-key-vita")


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b'{"a": ', 400),
        (b"\xff\xfe", 400),
        (b"[]", 400),
        (b'{"a": "\\u0000"}', 400),
        (b'{"a": "\\ud800"}', 400),
        (b'{"a": ' + b"[" * 100_000, 400),
        (b'{"a": ' + b"9" * 100_000 + b"}", 400),
        (b'{"a": "' + b"x" * 1024 * 1024 + b'"}', 413),
    ],
    ids=["cut", "binary", "array", "nul", "surrogate", "deep", "huge number", "large"],
)
def test_a_bad_body_gets_a_4xx_in_the_apis_own_format(install, server, body, status):
    admin = App(install, "admin")
    for operation in (each for each in OPERATIONS if each.body):
        title = operation.rule.dialect.title
        path = "/".join("1" if "<" in part else part for part in operation.path.split("/"))
        answer = (server if title == "Trades" else admin).send(operation.method, path, data=body)
        assert answer.status_code == status, path
        assert set(answer.json) - {"errors"} == ERROR_KEYS.get(title, {"success", "message"})


@pytest.mark.parametrize("value", ["true", '"2"', "2.5", "1e400", "NaN", str(2**70), "[2]", "null"])
def test_a_value_of_the_wrong_type_or_size_is_refused(install, vita, value):
    answer = App(install).post("/api/catalog/cart/items", data=f'{{"product_id": {value}}}')
    assert answer.status_code == 400


def test_unknown_paths_wrong_methods_and_nul_in_an_address_answer_in_json(server):
    assert server.get("/trades/batch").json["error"]["code"] == "METHOD_NOT_ALLOWED"
    assert server.get("/api/shop/nothing").json == {"status": "error", "message": "Not found"}
    assert server.get("/pricing/all/%00").json["statusCode"] == 400


def test_a_repeat_gets_the_first_answer_for_a_day(server, time):
    first, again = (server.post("/trades/batch", BATCH, headers=KEY) for _each in range(2))
    assert (again.json, again.headers["Idempotent-Replayed"]) == (first.json, "true")
    other = server.post("/trades/batch", BATCH | {"validate": True}, headers=KEY)
    assert (other.status_code, len(every(Trade))) == (422, 1)
    time.shift(timedelta(hours=25))
    assert server.post("/trades/batch", BATCH, headers=KEY).json != first.json


def test_each_caller_has_their_own_keys(install, vita):
    carts = [
        data(App(install, who).post("/api/catalog/cart/items", {"product_id": 2}, headers=KEY))
        for who in ("customer", "member", "customer")
    ]
    assert carts[0] == carts[2] != carts[1]


def test_work_that_died_after_its_commit_is_never_run_again(server, monkeypatch):
    def dying(*args, **kwargs):
        real(*args, **kwargs)
        raise RuntimeError

    real = routes.run_batch
    monkeypatch.setattr(routes, "run_batch", dying)
    monkeypatch.setattr(idempotency, "WAIT_SECONDS", 0)
    with pytest.raises(RuntimeError):
        server.post("/trades/batch", BATCH, headers=KEY)
    assert (server.post("/trades/batch", BATCH, headers=KEY).status_code, len(every(Trade))) == (
        409,
        1,
    )


def test_only_a_shops_own_origins_may_read_its_answers(install, vita):
    change_shop(cors_origins=("https://app.example.com",))

    def allowed(method, path, origin="https://app.example.com"):
        headers = App(install, root="").send(method, path, headers={"Origin": origin}).headers
        assert "Access-Control-Allow-Credentials" not in headers
        return headers.get("Access-Control-Allow-Origin") == origin

    assert allowed("OPTIONS", "/billing-local/status") and allowed("OPTIONS", "/s/vita/pricing")
    assert allowed("GET", "/s/vita/pricing") and allowed("GET", "/s/vita/billing-local/status")
    assert not allowed("GET", "/s/vita/pricing", "https://other.example.com")
    assert not allowed("GET", "/s/pocket/pricing") and not allowed("GET", "/s/vita/checkout")


def test_the_reference_lists_every_route_with_its_fields(vita, visit):
    page = visit().get("/api/docs")
    assert all(page.soup.select_one(f"#{operation.name}") for operation in OPERATIONS)
    assert "operations[](createDetail).data.quantity" in page.read("#trades_batch")
