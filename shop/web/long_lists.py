"""Lists of countries and districts, drawn once: WTForms spends most of a checkout page on them."""

from collections.abc import Iterable
from functools import lru_cache
from operator import attrgetter
from typing import Any, cast

from markupsafe import Markup, escape
from wtforms import SelectField
from wtforms.fields.choices import SelectChoice
from wtforms.widgets import html_params


def option_tags(choices: Iterable[tuple[str, str]], chosen: str | None) -> Markup:
    value = f'value="{escape(chosen)}">'
    drawn = str(_drawn(tuple(choices))).replace(f"<option {value}", f"<option selected {value}", 1)
    return Markup(drawn)  # noqa: S704


def long_select(field: SelectField, **attributes: Any) -> Markup:
    """A widget for a `SelectField` whose choices are a list of `SelectChoice` with plain labels."""
    attributes = {"id": field.id, "required": bool(field.flags.required), **attributes}
    listed = cast("list[SelectChoice]", field.choices)
    choices = map(attrgetter("value", "label"), listed)
    opening = Markup(f"<select {html_params(name=field.name, **attributes)}>")  # noqa: S704
    return opening + option_tags(choices, field.data) + Markup("</select>")


@lru_cache(maxsize=64)
def _drawn(choices: tuple[tuple[str, str], ...]) -> Markup:
    return Markup().join(Markup('<option value="{}">{}</option>').format(*pair) for pair in choices)
