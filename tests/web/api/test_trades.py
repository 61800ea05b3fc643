import pytest

from shop.core.scope import every, one
from shop.orders.invoices import invoices_of
from shop.orders.models import Order
from shop.sales.fulfilling.fulfilment import confirm_draft
from shop.sales.paying.claims import Transfer, approve_claim, submit_claim
from shop.sales.placing.place import place
from tests.support.api import App, refusal
from tests.support.shopping import buyer, goods, user, variant

CREATE = {"type": "create", "ref": "tx-main", "data": {"space_id": 1}}


def detail(**values):
    sent = {"item_id": 3, "model_type": "SO", "quantity": 2, "price": 40} | values
    return {"type": "createDetail", "transactionIdRef": "tx-main", "data": sent}


def read(*ids):
    return {"type": "read", "ids": ids, "withDetails": True}


@pytest.fixture
def batch(install, vita):
    app = App(install, token="demo-key-vita", root="")
    return lambda *operations, **more: app.post("/trades/batch", {"operations": operations} | more)


def order_of(answer):
    return one(Order, Order.id == answer.json["refs"]["tx-main"])


def test_a_trade_is_a_draft_that_takes_stock_when_staff_confirm_it(batch, visit):
    notes = {"type": "update", "idRef": "tx-main", "data": {"receiver_notes": "Full Name: <Ada>"}}
    ledger = detail(model_type="DMG", name="Dented lid", price=999)
    answer = batch(CREATE, notes, detail(discount=10), ledger)
    (created,), order = answer.json["created"], order_of(answer)
    assert (created["status"], created["total"], order.status) == ("TX_DRAFT", "70.00", "draft")
    assert [(d["credit"], d["debit"]) for d in answer.json["createdDetails"]] == [
        (70, 0),
        (0, 1998),
    ]
    page = visit("admin").get(f"/admin/orders/{order.uid}")
    assert "Full Name: <Ada>" in page and "Dented lid" in page
    assert variant("limited-tin").stock == 3
    confirm_draft(order, by=user("admin"))
    assert variant("limited-tin").stock == 1
    approve_claim(submit_claim(order, Transfer("bank", "TRADE1")), by=user("admin"))
    assert [line.total for line in invoices_of(order)[0].content.lines] == [7000]
    for change in ({"type": "delete"}, {"type": "update", "data": {"fee": "1"}}):
        assert "paid or invoiced" in refusal(batch(change | {"id": order.id}))[1]
    assert batch(read(order.id)).json["read"][0]["status"] == "TX_COMPLETED"


def test_operations_run_in_order(batch):
    made = batch(CREATE, detail(), detail(item_id=424242, name="Gift wrap", quantity=0.5, price=3))
    trade, (tin, wrap) = order_of(made).id, made.json["createdDetails"]
    assert (tin["item"]["name"], "item" in wrap) == ("Limited Tin", False)
    answer = batch(
        read(trade),
        {
            "type": "updateDetail",
            "transactionId": trade,
            "detailId": tin["id"],
            "data": {"quantity": 9},
        },
        {"type": "deleteDetail", "transactionId": trade, "detailId": wrap["id"]},
        read(trade),
        {"type": "delete", "id": trade},
        read(trade),
    ).json
    assert [(len(t["details"]), t["subtotal"]) for t in answer["read"]] == [
        (2, "81.50"),
        (1, "360.00"),
    ]
    assert (answer["deleted"], answer["deletedDetails"]) == ([trade], [wrap["id"]])
    assert answer["updatedDetails"][0]["quantity"] == 9


def test_a_confirmed_trade_holds_only_stock_that_there_is(batch):
    made = batch(CREATE, detail())
    order = order_of(made)
    confirm_draft(order, by=user("admin"))
    line = {
        "type": "updateDetail",
        "transactionId": order.id,
        "detailId": made.json["createdDetails"][0]["id"],
    }
    assert batch(line | {"data": {"quantity": 4}}).status_code == 500
    assert batch(line | {"data": {"quantity": 3}}, validate=True).status_code == 200
    assert variant("limited-tin").stock == 0
    batch({"type": "delete", "id": order.id})
    assert variant("limited-tin").stock == 3


def test_a_confirmed_trade_that_is_changed_to_nothing_has_nothing_left_to_pay(batch):
    answer = batch(CREATE, detail())
    order, line = order_of(answer), answer.json["createdDetails"][0]["id"]
    confirm_draft(order, by=user("admin"))
    batch(
        {"type": "updateDetail", "transactionId": order.id, "detailId": line, "data": {"price": 0}}
    )
    assert order.status == "paid"


def test_a_failed_operation_undoes_the_whole_batch(batch):
    before = len(every(Order))
    answer = batch(CREATE, detail(), {"type": "delete", "id": 999999})
    reason = "Transaction 999999 not found"
    assert answer.status_code == 500
    assert answer.json["error"] == {
        "code": "BATCH_EXECUTION_ERROR",
        "message": f"Operation 3 failed: {reason}",
        "details": {"failedOperation": 3, "reason": reason},
    }
    unknown = batch(detail(), CREATE)
    assert refusal(unknown) == (500, "Referenced transaction 'tx-main' not found in batch")
    assert (unknown.json["error"]["code"], len(every(Order))) == ("REFERENCE_ERROR", before)


def test_a_number_is_used_once_and_an_amount_must_fit_the_books(batch):
    numbered = CREATE | {"data": {"space_id": 1, "number": "TRX-1"}}
    assert batch(numbered).json["created"][0]["number"] == "TRX-1"
    assert "already in use" in refusal(batch(numbered))[1]
    assert "too large" in refusal(batch(CREATE, detail(quantity=10**9, price=10**11)))[1]


def test_a_batch_has_1_to_100_operations_and_reads_up_to_1000_ids(batch):
    assert len(batch(CREATE, *[detail()] * 99).json["createdDetails"]) == 99
    assert batch(*[read(1)] * 150).json["error"] == {
        "code": "VALIDATION_ERROR",
        "message": "Operations array exceeds maximum limit of 100",
        "details": {"maxOperations": 100, "provided": 150},
    }
    sizes = [batch(read(*range(size))).status_code for size in (0, 1000, 1001)]
    assert (batch().status_code, sizes) == (400, [400, 200, 400])


def test_wrong_fields_are_named_by_their_path(batch):
    answer = batch({"type": "create", "data": {}}, read(1), detail(quantity=-1))
    assert refusal(answer) == (400, "Validation failed")
    assert answer.json["error"]["details"]["fields"] == {
        "operations[0].data.space_id": "Required field missing",
        "operations[2].data.quantity": "Must be greater than or equal to 0",
    }


@pytest.mark.parametrize(
    ("operation", "path"),
    [
        *((detail(**{name: -1}), f".data.{name}") for name in ("price", "discount", "weight")),
        (detail(price=0.001), ".data.price"),
        (detail(model_type="XX"), ".data.model_type"),
        (detail() | {"transactionId": 1}, ""),
        ({"type": "delete"}, ""),
        ({"type": "merge"}, ".type"),
        (CREATE, ".ref"),
        ({"type": "create", "data": {"space_id": 2}}, ".data.space_id"),
    ],
)
def test_a_wrong_operation_is_a_400(batch, operation, path):
    answer = batch(CREATE, operation)
    fields = answer.json["error"]["details"]["fields"]
    assert (answer.status_code, list(fields)) == (400, [f"operations[1]{path}"])


def test_validate_checks_item_price_and_stock(batch):
    operations = (CREATE, detail(item_id=999), detail(price=39), detail())
    assert batch(*operations, validate=True).json["error"]["details"]["fields"] == {
        "operations[1].data.item_id": "No such item is for sale",
        "operations[2].data.price": "The current price is 40.00",
        "operations[3].data.quantity": "Only 3 in stock",
    }
    assert batch(*operations).status_code == 200


def test_a_storefront_order_is_read_only_and_another_shops_is_unknown(install, batch):
    order = place(goods("shaker-bottle", coupon_code="FIXED5"), buyer())
    (found,) = batch(read(order.id)).json["read"]
    assert (found["details"][0]["discount"], found["total"]) == (5, "24.20")
    assert "can only be read" in refusal(batch({"type": "delete", "id": order.id}))[1]
    other = App(install, token="demo-key-tiffin", root="")
    assert other.post("/trades/batch", {"operations": [read(order.id)]}).json["read"] == []
    assert other.post("/items/batch-read", {"ids": [2]}).json == []


def test_items_come_with_todays_price_and_stock(install, vita):
    items = (
        App(install, token="demo-key-vita").post("/items/batch-read", {"ids": [3, 2**40, 2]}).json
    )
    assert [(i["id"], i["price"], i["stock_tracked"]) for i in items] == [
        (3, "40.00", True),
        (2, "25.00", False),
    ]
    assert items[0]["stock"] == 3


def test_the_noise_of_a_clients_arithmetic_is_not_refused(batch):
    answer = batch(CREATE, detail(price=19.99 * 3, discount=100.1 - 100, quantity=0.1 + 0.2))
    (line,) = answer.json["createdDetails"]
    assert (line["price"], line["discount"], line["quantity"]) == (59.97, 0.1, 0.3)
    assert batch(CREATE, detail(price=9.999)).status_code == 400
