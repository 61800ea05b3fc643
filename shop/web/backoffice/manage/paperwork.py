"""The code that classifies goods on invoices, in the markets that have one."""

from typing import Any

from flask_babel import lazy_gettext as _l
from wtforms import Field, ValidationError

from shop.core.errors import Refusal
from shop.markets.finding import current_market
from shop.web.forms import Form, line_field


def _is_a_goods_code(_form: Form, field: Field) -> None:
    if code := current_market().goods_code:
        try:
            field.data = code.clean(field.data, field=field.name)
        except Refusal as refusal:
            raise ValidationError(refusal.message) from None


def goods_code_field(hint: str = "Leave empty for the one in your settings.") -> Any:
    field: Any = line_field(_l("HSN or SAC code"), most=12, optional=True, hint=hint)
    field.args[1].append(_is_a_goods_code)
    return field


def goods_code_if_unused() -> tuple[str, ...]:
    return () if current_market().goods_code else ("goods_code",)
