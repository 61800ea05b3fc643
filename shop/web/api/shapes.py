"""The bases of requests and answers, and the values that several APIs share."""

import re
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, Literal, TypeVar

from flask import request
from pydantic import (
    AliasGenerator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    WithJsonSchema,
)
from pydantic.alias_generators import to_camel

from shop.catalog.pictures import Picture
from shop.core.money import Money
from shop.web.templating import picture_url

Value = TypeVar("Value")
_UUID = re.compile(r"(\w{8})-(\w{4})-4(\w{3})-8(\w{3})-(\w{6})0{6}", re.ASCII)


class Input(BaseModel):
    """Unknown fields are ignored."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


class CamelInput(Input):
    model_config = ConfigDict(alias_generator=to_camel)


class Output(BaseModel):
    model_config = ConfigDict(serialize_by_alias=True, defer_build=True)


class CamelOutput(Output):
    model_config = ConfigDict(alias_generator=AliasGenerator(serialization_alias=to_camel))


def _in_utc(precision: str) -> PlainSerializer:
    def write(moment: datetime) -> str:
        return moment.astimezone(UTC).isoformat(timespec=precision).replace("+00:00", "Z")

    return PlainSerializer(write)


_DATE_TIME = WithJsonSchema({"type": "string", "format": "date-time"})

Moment = Annotated[datetime, _in_utc("seconds"), _DATE_TIME]
MomentMs = Annotated[datetime, _in_utc("milliseconds"), _DATE_TIME]
Number = Annotated[int | float, WithJsonSchema({"type": "number"})]
Omittable = Annotated[Value | None, Field(exclude_if=lambda value: value is None)]
Line = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)]
Filled = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Note = Annotated[str, StringConstraints(strip_whitespace=True, max_length=1000)]
PageNumber = Annotated[int, Field(ge=1, le=1_000_000)]
PageSize = Annotated[int, Field(ge=1, le=1_000_000)]
Yes = Literal[True]


def plain(value: Decimal) -> int | float:
    """A whole number is written as one, for clients that read it into an integer."""
    return int(value) if value == value.to_integral_value() else float(value)


def as_number(minor: int, currency: str) -> int | float:
    return plain(Money(minor, currency).decimal)


def as_text(minor: int, currency: str) -> str:
    return str(Money(minor, currency))


def percent_of(part: int, whole: int) -> int | float:
    return plain(round(Decimal(100 * part) / whole, 2)) if whole else 0


def image_url(picture: Picture | None) -> str:
    return request.host_url.rstrip("/") + picture_url(picture) if picture else ""


def uuid_of(uid: str) -> str:
    """A record's 24 hex characters in the layout of a version 4 UUID."""
    return f"{uid[:8]}-{uid[8:12]}-4{uid[12:15]}-8{uid[15:18]}-{uid[18:]}000000"


def uid_in(uuid: str) -> str:
    """Empty, which matches no record, when it is not one of ours."""
    match = _UUID.fullmatch(uuid.lower())
    return "".join(match.groups()) if match else ""
