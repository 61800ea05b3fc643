from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import AliasChoices, Field

from shop.carts.selection import MOST_UNITS
from shop.web.api.shapes import Filled, Input, Line, Note, Number, Omittable, Output

Data = TypeVar("Data")
Id = Annotated[int, Field(ge=1, le=2**31 - 1)]
DiscountType = Literal["percentage", "fixed"]

_STREET = ("address", "street", "address1", "address_1", "address_line1", "address_line_1")
_STREET_2 = ("address2", "address_2", "address_line2", "address_line_2")
_POSTCODE = ("postal_code", "postcode", "post_code", "zip", "zip_code", "zipcode")


def _spelled(side: str, names: tuple[str, ...]) -> Any:
    choices = [f"{side}_{name}" for name in names]
    also = f"Also read as {', '.join(choices[1:])}."
    return Field(None, validation_alias=AliasChoices(*choices), description=also)


class CartQuery(Input):
    cart_token: Line | None = None


class CartRequest(Input):
    cart_token: Line | None = Field(None, description="Here or in the query.")


class NewItem(CartRequest):
    product_id: Id
    variant_id: Id | None = Field(None, description="Otherwise chosen by `attributes`.")
    quantity: int = Field(1, ge=1, le=MOST_UNITS)
    attributes: dict[Line, Line | bool | int | float] | None = Field(None, max_length=20)


class NewQuantity(CartRequest):
    quantity: int = Field(ge=0, le=MOST_UNITS)


class CouponCode(CartRequest):
    coupon_code: Filled


class CheckoutDetails(CartRequest):
    billing_first_name: Line | None = None
    billing_last_name: Line | None = None
    billing_email: Line | None = Field(
        None, validation_alias=AliasChoices("billing_email", "email")
    )
    billing_phone: Line | None = None
    billing_address: Line | None = _spelled("billing", _STREET)
    billing_address2: Line | None = _spelled("billing", _STREET_2)
    billing_city: Line | None = None
    billing_state: Line | None = None
    billing_postal_code: Line | None = _spelled("billing", _POSTCODE)
    billing_country: Line | None = Field(None, description="Two letters, or the English name.")
    shipping_first_name: Line | None = None
    shipping_last_name: Line | None = None
    shipping_address: Line | None = _spelled("shipping", _STREET)
    shipping_address2: Line | None = _spelled("shipping", _STREET_2)
    shipping_city: Line | None = None
    shipping_state: Line | None = None
    shipping_postal_code: Line | None = _spelled("shipping", _POSTCODE)
    shipping_country: Line | None = None
    shipping_method: Line | None = None
    term_days: Id | None = Field(None, description="How long each supply in the cart lasts.")
    note: Note | None = None


class Confirmation(CartRequest):
    payment_intent_id: Filled


class CartItem(Output):
    id: int
    cart_id: str
    company_id: int
    customer_id: int | None
    product_id: int
    variant_id: Omittable[int] = None
    name: str
    quantity: int
    unit_price: Number
    amount: Number
    type: Literal["product", "discount"]
    coupon_code: Omittable[str] = None
    attributes: dict[str, Any]


class CartContents(Output):
    id: int
    cart_id: int
    cart_token: str
    currency: str
    items: list[CartItem]
    subtotal: str
    discount_amount: str
    shipping: str
    tax: str
    total: str
    problems: list[str] = Field(description="What stands between this cart and an order.")


class AppliedCoupon(Output):
    coupon_code: str
    discount_type: DiscountType
    discount_value: Number
    discount_amount: str
    subtotal: str
    new_total: str


class Intent(Output):
    payment_intent_id: str
    client_secret: str | None = Field(description="Null when there is nothing to pay.")
    amount: str
    currency: str
    gateway: str | None
    test_mode: bool = Field(description="True for the test gateway, which moves no money.")
    order_id: int
    order_number: str


class PaidOrder(Output):
    order_id: int
    order_number: str
    order_status: str
    order_url: str
    total: str
    currency: str


class Success(Output, Generic[Data]):
    status: Literal["success"] = "success"
    message: str
    data: Data
