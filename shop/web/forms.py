"""The base of every form, and the fields that several share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from functools import cache
from typing import Any, TypeVar

from babel.support import NullTranslations, Translations
from flask import render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l
from flask_wtf import FlaskForm
from wtforms import EmailField, FileField, PasswordField, StringField, TelField, TextAreaField
from wtforms.i18n import messages_path
from wtforms.validators import DataRequired, InputRequired, Length

from shop.core.errors import Refusal, TooManyAttempts
from shop.core.text import one_line
from shop.shops.formats import language

Option = TypeVar("Option", bound=StrEnum)


@cache
def _built_in_messages(code: str) -> NullTranslations:
    """Flask-WTF would read their file again in every request."""
    return Translations.load(messages_path(), [code], domain="wtforms")


class Form(FlaskForm):
    class Meta:
        # Checked for every page before the view runs.
        csrf = False

        def get_translations(self, form: object) -> NullTranslations:
            return _built_in_messages(language())

    http_status = 200

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)  # type: ignore[no-untyped-call]

    def is_submitted(self) -> bool:
        return request.method == "POST"

    @property
    def has_files(self) -> bool:
        return any(isinstance(field, FileField) for field in self)

    def accepted(self) -> bool:
        if self.is_submitted() and not self.validate():
            self.http_status = 422
        return self.is_submitted() and self.http_status == 200

    def refuse(self, refusal: Refusal) -> None:
        """Show the message beside its field, or above the form."""
        self.http_status = 429 if isinstance(refusal, TooManyAttempts) else 422
        if refusal.field and refusal.field in self:
            self[refusal.field].errors = [*self[refusal.field].errors, refusal.message]
        else:
            self.form_errors.append(refusal.message)

    @contextmanager
    def showing_refusals(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self.refuse(refusal)

    def page(self, template: str, **context: Any) -> ResponseReturnValue:
        return render_template(template, form=self, **context), self.http_status


def required() -> DataRequired:
    return DataRequired(_l("Fill this in."))


def _checks(most: int, optional: bool) -> list[Any]:
    length = Length(max=most, message=_l("That is too long."))
    return [length] if optional else [required(), length]


def line_field(
    label: Any, *, most: int = 200, optional: bool = False, hint: Any = "", **attributes: Any
) -> StringField:
    return StringField(
        label,
        _checks(most, optional),
        filters=[lambda text: one_line(text or "")],
        description=hint,
        render_kw=attributes,
    )


def text_field(
    label: Any, *, most: int = 1000, optional: bool = True, hint: Any = "", rows: int = 2
) -> TextAreaField:
    return TextAreaField(
        label,
        _checks(most, optional),
        filters=[lambda text: (text or "").replace("\r\n", "\n").strip()],
        description=hint,
        render_kw={"rows": rows},
    )


def email_field(label: Any = None, *, optional: bool = False, hint: Any = "") -> EmailField:
    return EmailField(
        label or _l("Email"),
        _checks(254, optional),
        filters=[lambda text: (text or "").strip()],
        description=hint,
        render_kw={"autocomplete": "email", "autocapitalize": "none", "spellcheck": "false"},
    )


def phone_field(label: Any = None, *, hint: Any = "") -> TelField:
    return TelField(
        label or _l("Phone"),
        _checks(40, optional=True),
        filters=[lambda text: one_line(text or "")],
        description=hint,
        render_kw={"autocomplete": "tel"},
    )


def password_field(label: Any = None, *, new: bool = False) -> PasswordField:
    return PasswordField(
        label or _l("Password"),
        [InputRequired(_l("Fill this in."))],
        description=_l("At least 8 characters.") if new else "",
        render_kw={"autocomplete": "new-password" if new else "current-password"},
    )


def chosen(options: Iterable[Option], value: str | None) -> Option | None:
    """The member of an enumeration that a form or an address names, if any."""
    return next((option for option in options if option == value), None)
