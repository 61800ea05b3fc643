"""The form for one record."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, Generic, TypeVar

from flask import flash, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from wtforms import Field, FileField

from shop.accounts.roles import Permission
from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import Refusal
from shop.sales.renewing.merchant_edits.minding import TouchesSubscribers, minding_subscribers
from shop.web.backoffice.editing.fields import RowsField
from shop.web.backoffice.editing.merging import clashes, digest, edits, plain
from shop.web.forms import Form
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

Record = TypeVar("Record")

_SHOWN = "shown-"
_WARNING = "warning"
_LONGEST_LOGGED = 160


class FoldingForm(Form):
    # Fields that most shops leave alone. They are folded away until one is used.
    seldom: ClassVar[tuple[str, ...]]

    @property
    def uses_seldom(self) -> bool:
        folded = (field for field in self if field.name in self.seldom)
        return any(each.errors or (each.data and each.data != each.default) for each in folded)


class Editor(Generic[Record]):
    # For the audit log, such as "product".
    noun: ClassVar[str]
    form_class: ClassVar[type[Form]]
    permission = Permission.MANAGE_CATALOGUE
    template = "backoffice/editing/form.html"

    def name_of(self, record: Record) -> str:
        raise NotImplementedError

    def url_after_saving(self, record: Record) -> str:
        return request.script_root + request.path

    def left_out(self, record: Record) -> tuple[str, ...]:
        """Fields that do not apply to this record."""
        return ()

    def holder(self, record: Record, field: str) -> Any:
        """The object that has this field's value."""
        return record

    def read_uploads(self, form: Form) -> Any:
        """Runs before the shop is locked. What it returns is passed to `finish`."""

    def finish(self, record: Record, uploads: Any) -> None:
        """Check and complete the record, once the form's values are on it."""

    def context(self, record: Record) -> dict[str, Any]:
        return {}

    def subscribers(self, record: Record) -> str:
        """Says above the form how many live subscriptions an edit would reach."""
        return ""

    def is_saving(self) -> bool:
        """False when a button only asks for the form again."""
        return True

    def page(self, form: Form, **context: Any) -> ResponseReturnValue:
        return form.page(self.template, **context)

    def handle(self, record: Record, title: str, *, is_new: bool = False) -> ResponseReturnValue:
        stored = self._stored(record, is_new=is_new)
        form = self._form(record, data=_values(stored))
        shown = {name: digest(value) for name, value in _values(stored).items()}
        if form.is_submitted():
            shown = {name: request.form.get(_SHOWN + name, "") for name in shown}
        if self.is_saving() and form.accepted():
            with form.showing_refusals():
                self._save(record, form, shown, is_new=is_new)
                flash(_("Saved."))
                return go_to(self.url_after_saving(record))
        context = {} if is_new else self.context(record) | {"reaches": self.subscribers(record)}
        return self.page(form, title=title, record=record, is_new=is_new, shown=shown, **context)

    def _form(self, record: Record, **arguments: Any) -> Form:
        form = self.form_class(**arguments)
        for name in self.left_out(record):
            delattr(form, name)
        return form

    def _stored(self, record: Record, *, is_new: bool = False) -> Form:
        """The record as a form would show it, so that it compares like for like with one."""
        names = _values(self._form(record, formdata=None))
        data = {name: getattr(self.holder(record, name), name) for name in names}
        given = {name: value for name, value in data.items() if value is not None or not is_new}
        return self._form(record, formdata=None, data=given)

    @contextmanager
    def _saving(self, shown: dict[str, str]) -> Iterator[None]:
        try:
            with minding_subscribers(request.form.get(_SHOWN + _WARNING, "")):
                yield
        except TouchesSubscribers as warning:
            shown[_WARNING] = warning.key
            raise

    def _save(self, record: Record, form: Form, shown: dict[str, str], *, is_new: bool) -> None:
        uploads = self.read_uploads(form)
        with self._saving(shown):
            edited = _values(form) if is_new else edits(_values(form), shown)
            stored = self._stored(record, is_new=is_new)
            if not is_new:
                _refuse_clashes(form, clashes(edited, shown, _values(stored)), shown, stored)
            with db.session.no_autoflush:
                for name, value in edited.items():
                    setattr(self.holder(record, name), name, value)
                self.finish(record, uploads)
            db.session.add(record)
            changes = {} if is_new else _described(edited, stored, form)
            if is_new or changes or uploads:
                action = f"{self.noun}.{'created' if is_new else 'changed'}"
                audit.record(
                    action, self.name_of(record), by=signed_in_user(), changes=changes or None
                )


def _values(form: Form) -> dict[str, Any]:
    return {field.short_name: field.data for field in form if not isinstance(field, FileField)}


def _refuse_clashes(form: Form, names: list[str], shown: dict[str, str], stored: Form) -> None:
    for name in names:
        # They have now been told, so saving again goes through.
        shown[name] = digest(stored[name].data)
        message = _("This was changed to “%(value)s” meanwhile.", value=_as_text(stored[name]))
        form.refuse(Refusal(message, field=name))
    if names:
        raise Refusal(_("This was changed while you had it open. Save again to keep your values."))


def _described(edited: Mapping[str, Any], before: Form, after: Form) -> str:
    return "; ".join(
        f"{after[name].label.text}: {_as_text(before[name])} → {_as_text(after[name])}"
        for name in edited
    )


def _as_text(field: Field) -> str:
    if isinstance(field, RowsField):
        cells = ([each for each in row.form if each.type != "KeyField"] for row in field.filled())
        rows = (" ".join(map(_as_text, row)) for row in cells)
        return " | ".join(rows)[: 4 * _LONGEST_LOGGED]
    if choices := getattr(field, "choices", None):
        names = {choice.value: choice.label for choice in choices}
        return str(names.get("" if field.data is None else str(field.data), field.data))
    typed = field.type != "BooleanField" and hasattr(field, "_value")
    return str(field._value() if typed else plain(field.data))[:_LONGEST_LOGGED]  # type: ignore[attr-defined]
