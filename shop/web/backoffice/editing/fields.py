"""Fields that read what a merchant types into the values that the models hold."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from enum import Enum
from typing import Any

from flask_babel import gettext as _
from wtforms import Field, FieldList, FormField, HiddenField, SelectChoice, SelectField
from wtforms import Form as RowForm
from wtforms.widgets import TextArea, TextInput

from shop.core.contact import COUNTRIES
from shop.core.money import Money
from shop.core.text import ascii_digits, whole_number
from shop.shops.current import current_shop
from shop.web.labels import label


class TypedField(Field):
    """Text in, a value out. Left empty, it is `blank`, or a mistake if the field is required."""

    widget: Any = TextInput()
    keyboard = "text"

    def __init__(
        self, title: Any, *, required: bool = False, blank: Any = None, **more: Any
    ) -> None:
        hint = more.pop("hint", "")
        super().__init__(title, description=hint, render_kw={"inputmode": self.keyboard}, **more)
        self.flags.required, self.blank = required, blank

    def read(self, text: str) -> Any:
        raise NotImplementedError

    def show(self, value: Any) -> str:
        return str(value)

    def process_formdata(self, valuelist: list[Any]) -> None:
        self.data = self.blank
        if text := ascii_digits("".join(valuelist[:1])).strip():
            self.data = self.read(text)
        elif self.flags.required:
            raise ValueError(_("Fill this in."))

    def _value(self) -> str:
        if self.raw_data:
            return str(self.raw_data[0])
        unset = self.data is None or (self.data == self.blank and not self.flags.required)
        return "" if unset else self.show(self.data)


def read_number(text: str) -> Decimal:
    """Takes 12.50 and 12,50. It does not guess at 1,250."""
    if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]+|,[0-9]{1,2})?", text):
        raise ValueError(_("Enter a number like 1250.50, with no sign or thousands separator."))
    return Decimal(text.replace(",", "."))


def read_amount(text: str, currency: str) -> int:
    number = read_number(text)
    try:
        return Money.parse(number, currency).minor
    except ValueError:
        raise ValueError(_("That is not an amount in %(currency)s.", currency=currency)) from None


class MoneyField(TypedField):
    """In the currency that the form's `currency` field names, or else the shop's."""

    keyboard = "decimal"

    def __init__(self, title: Any, **more: Any) -> None:
        self._form = more.get("_form")
        super().__init__(title, **more)

    @property
    def currency(self) -> str:
        chosen = getattr(getattr(self._form, "currency", None), "data", None)
        return chosen or current_shop().currency

    def read(self, text: str) -> int:
        return read_amount(text, self.currency)

    def show(self, value: int) -> str:
        return str(Money(value, self.currency))


class PercentField(TypedField):
    keyboard = "decimal"

    def read(self, text: str) -> Decimal:
        percent = read_number(text.removesuffix("%").strip())
        if percent > 100 or percent != round(percent, 3):
            raise ValueError(_("Enter a percentage from 0 to 100, with at most three decimals."))
        return percent

    def show(self, value: Decimal) -> str:
        return f"{value.normalize():f}"


class CountField(TypedField):
    keyboard = "numeric"

    def __init__(self, title: Any, least: int = 0, most: int = 999_999_999, **more: Any) -> None:
        super().__init__(title, **more)
        self.least, self.most = least, most

    def read(self, text: str) -> int:
        count = whole_number(text)
        if count is None or not self.least <= count <= self.most:
            message = _("Enter a whole number from %(a)d to %(b)d.", a=self.least, b=self.most)
            raise ValueError(message)
        return count


class LinesField(TypedField):
    widget = TextArea()

    def __init__(self, title: Any, **more: Any) -> None:
        more.setdefault("blank", ())
        super().__init__(title, **more)
        self.render_kw = {"rows": 3}

    def process_formdata(self, valuelist: list[Any]) -> None:
        # Unlike a number, a sentence keeps its own digits.
        self.data = self.blank
        self.data = self.read("".join(valuelist[:1]).strip())

    def read(self, text: str) -> Any:
        lines = tuple(line.strip() for line in text.splitlines() if line.strip())
        if len(lines) > 50 or any(len(line) > 300 for line in lines):
            raise ValueError(_("Write at most 50 lines of 300 characters."))
        return lines

    def show(self, value: Any) -> str:
        return "\n".join(value)


class PairsField(LinesField):
    """Lines of "name: value". With `typed`, numbers, true and false keep their JSON types."""

    def __init__(self, title: Any, *, typed: bool = False, **more: Any) -> None:
        super().__init__(title, blank={}, **more)
        self.typed = typed

    def read(self, text: str) -> dict[str, Any]:
        pairs = {}
        for line in super().read(text):
            name, _colon, value = (part.strip() for part in line.partition(":"))
            if not name or not value:
                raise ValueError(_("Write each line as a name, a colon and a value."))
            is_json = re.fullmatch(r"true|false|-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?", value)
            pairs[name] = json.loads(value) if self.typed and is_json else value
        return pairs

    def show(self, value: dict[str, Any]) -> str:
        shown = {name: v if isinstance(v, str) else json.dumps(v) for name, v in value.items()}
        return "\n".join(f"{name}: {each}" for name, each in shown.items())


class CountriesField(TypedField):
    def read(self, text: str) -> tuple[str, ...]:
        codes = tuple(text.upper().replace(",", " ").split())
        if unknown := [code for code in codes if code not in COUNTRIES]:
            raise ValueError(_("%(code)s is not a two-letter country code.", code=unknown[0]))
        return codes

    def show(self, value: tuple[str, ...]) -> str:
        return ", ".join(value)


class PickField(SelectField):
    """One of `options()`, pairs of a value and its name. `blank` names the empty choice."""

    def __init__(
        self,
        title: Any,
        options: Callable[[], Iterable[tuple[Any, Any]]] | type[Enum],
        *,
        blank: Any = None,
        empty: Any = None,
        hint: Any = "",
        **more: Any,
    ) -> None:
        members: Any = options
        pairs = [(e, label(e)) for e in members] if isinstance(options, type) else list(options())
        pairs = ([(empty, blank)] if blank else []) + pairs
        values = {"" if value is None else str(value): value for value, _name in pairs}
        super().__init__(
            title,
            coerce=lambda typed: values.get("" if typed is None else str(typed), typed),
            choices=[SelectChoice(key, pair[1]) for key, pair in zip(values, pairs, strict=True)],
            description=hint,
            **more,
        )
        # Templates know a pick list by its type.
        self.empty, self.type = empty, "SelectField"

    def process_data(self, value: Any) -> None:
        self.data = self.empty if value is None else value


class TicksField(Field):
    """Any number of records, by id. `find` takes what is typed for those that are not listed."""

    def __init__(
        self,
        title: Any,
        options: Callable[[Sequence[int]], list[tuple[int, str]]],
        *,
        find: Callable[[str], int] | None = None,
        hint: Any = "",
        **more: Any,
    ) -> None:
        super().__init__(title, description=hint, default=(), **more)
        self._options, self.find = options, find

    def options(self) -> list[tuple[int, str]]:
        return self._options(self.data)

    def process_formdata(self, valuelist: list[Any]) -> None:
        ticked = {whole_number(v.removeprefix("#")) or 0 for v in valuelist if v.startswith("#")}
        self.data = tuple(sorted(ticked & {key for key, _name in self._options(tuple(ticked))}))
        typed = ",".join(value for value in valuelist if not value.startswith("#"))
        if self.find:
            found = {self.find(name.strip()) for name in typed.split(",") if name.strip()}
            self.data = tuple(sorted({*self.data, *found}))


class KeyField(HiddenField):
    """The lasting id of what a row shows. A new row has none."""

    def __init__(self, **more: Any) -> None:
        super().__init__(filters=[lambda key: key or ""], **more)


class RowsField(FieldList):  # type: ignore[type-arg]
    """A short list of values of one shape. Emptying a stored row's first field removes it."""

    def __init__(
        self, title: Any, row: type[RowForm], shape: type, hint: Any = "", **more: Any
    ) -> None:
        super().__init__(FormField(row), title, description=hint, max_entries=100, **more)
        self.shape = shape

    def filled(self) -> list[Any]:
        return [row for row in self.entries if next(iter(row.form))._value().strip()]

    def with_spare_row(self) -> list[Any]:
        if len(self.filled()) == len(self.entries) < 100:
            self.append_entry()
        return list(self.entries)

    def validate(self, form: Any, extra_validators: Any = ()) -> bool:
        filled = self.filled()
        self.errors = [row.errors for row in filled if not row.validate(form)]
        for row in self.entries[len(tuple(self.object_data or ())) :]:
            if row not in filled and _is_begun(row.form):
                next(iter(row.form)).errors = [_("Fill this in, or empty the rest of the row.")]
                self.errors.append(row.errors)
        return not self.errors

    @property
    def data(self) -> Any:
        return tuple(self.shape(**row.data) for row in self.filled())


def _is_begun(row: RowForm) -> bool:
    """Something was typed after its first field. A pick list always has a value."""
    blank = type(row)()
    return any(
        each.process_errors or (each.data or None) != (blank[each.short_name].data or None)
        for each in list(row)[1:]
        if not isinstance(each, SelectField | HiddenField)
    )
