"""What a batch may ask for."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator
from pydantic_core import ErrorDetails

from shop.core.money import Money
from shop.shops.current import current_shop
from shop.trades.models import EntryType
from shop.web.api.dialects import ApiError
from shop.web.api.reading import by_field
from shop.web.api.shapes import CamelInput, Input

MOST_OPERATIONS = 100
MOST_IDS = 1000


def _without_noise(number: float) -> float:
    """A client that adds 0.1 and 0.2 sends 0.30000000000000004, and means 0.3."""
    return round(number, 6)


def _minor_units(amount: float) -> int:
    return Money.parse(repr(amount), current_shop().currency).minor


def _three_places(quantity: float) -> float:
    if Decimal(repr(quantity)) * 1000 % 1:
        raise ValueError("Must have at most 3 decimal places")
    return quantity


def _timestamp(text: str) -> str:
    try:
        datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("Must be an ISO 8601 timestamp") from None
    return text


Id = Annotated[int, Field(ge=0, le=2**53)]
# Sent in major units, and held in minor ones.
Amount = Annotated[float, Field(ge=0), AfterValidator(_without_noise), AfterValidator(_minor_units)]
Quantity = Annotated[
    float, Field(ge=0, le=10**9), AfterValidator(_without_noise), AfterValidator(_three_places)
]
Weight = Annotated[float, Field(ge=0)]
Timestamp = Annotated[str, AfterValidator(_timestamp)]
Ids = Annotated[list[Id], Field(max_length=MOST_IDS)]


class TradeFile(Input):
    name: str
    path: str
    size: int = Field(ge=0, le=2**53)


class TradeLink(Input):
    url: str
    title: str | None = None
    description: str | None = None


class TradeFacts(Input):
    sender_id: Id | None = None
    receiver_id: Id | None = None
    handler_id: Id | None = None
    sender_notes: str | None = None
    receiver_notes: str | None = None
    handler_notes: str | None = None
    description: str | None = None
    status: str | None = None
    sent_time: Timestamp | None = None
    received_time: Timestamp | None = None
    fee: str | None = None
    files: list[TradeFile] | None = Field(None, max_length=MOST_IDS)
    tags: list[str] | None = Field(None, max_length=MOST_IDS)
    links: list[TradeLink] | None = Field(None, max_length=MOST_IDS)

    def sent(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True, include=set(TradeFacts.model_fields))


class NewTrade(TradeFacts):
    space_id: Id
    number: Annotated[str, StringConstraints(strip_whitespace=True, max_length=100)] | None = None


class DetailChanges(Input):
    item_id: Id | None = None
    model_type: EntryType | None = None
    quantity: Quantity | None = None
    price: Amount | None = None
    discount: Amount | None = Field(None, description="An amount off the whole line.")
    weight: Weight | None = None
    sku: str | None = None
    name: str | None = None
    notes: str | None = None

    def sent(self) -> dict[str, Any]:
        values = {name: value for name, value in self if value is not None}
        if "model_type" in values:
            values["type"] = values.pop("model_type")
        if "quantity" in values:
            values["quantity"] = Decimal(repr(values["quantity"]))
        return values


class NewDetail(DetailChanges):
    item_id: Id
    model_type: EntryType
    quantity: Quantity
    price: Amount


class OnTrade(CamelInput):
    id: Id | None = None
    id_ref: str | None = None

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if (self.id is None) == (self.id_ref is None):
            names = (type(self).model_fields[name].alias for name in ("id", "id_ref"))
            raise ValueError("Provide either {} or {}, not both".format(*names))
        return self


class OnDetails(OnTrade):
    id: Id | None = Field(None, alias="transactionId")
    id_ref: str | None = Field(None, alias="transactionIdRef")


class Create(CamelInput):
    type: Literal["create"]
    ref: str | None = None
    data: NewTrade


class Update(OnTrade):
    type: Literal["update"]
    data: TradeFacts


class Delete(OnTrade):
    type: Literal["delete"]


class Read(CamelInput):
    type: Literal["read"]
    ids: Ids = Field(min_length=1)
    with_details: bool = False


class CreateDetail(OnDetails):
    type: Literal["createDetail"]
    data: NewDetail


class UpdateDetail(OnDetails):
    type: Literal["updateDetail"]
    detail_id: Id
    data: DetailChanges


class DeleteDetail(OnDetails):
    type: Literal["deleteDetail"]
    detail_id: Id


Step = Create | Update | Delete | Read | CreateDetail | UpdateDetail | DeleteDetail


class Batch(Input):
    operations: list[Annotated[Step, Field(discriminator="type")]] = Field(
        min_length=1, max_length=MOST_OPERATIONS
    )
    checked: bool = Field(False, alias="validate", description="Check item, price and stock.")


class ItemIds(Input):
    ids: Ids


def explain(errors: Sequence[ErrorDetails]) -> ApiError:
    for error in errors:
        path = error["loc"]
        if path == ("operations",) and error["type"] == "too_long":
            details = {"maxOperations": MOST_OPERATIONS, "provided": error["ctx"]["actual_length"]}
            message = f"Operations array exceeds maximum limit of {MOST_OPERATIONS}"
            return ApiError(400, message, details=details)
        if error["type"].startswith("union_tag"):
            error["loc"] = (*path, "type")
            if error["type"] == "union_tag_not_found":
                error["type"] = "missing"
        elif path[:1] == ("operations",):
            # Pydantic puts the operation's type in the path.
            error["loc"] = (*path[:2], *path[3:])
    return by_field(errors)
