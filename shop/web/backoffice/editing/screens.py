"""The routes for one kind of record: its list, and adding, editing and deleting one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from flask import Blueprint, flash, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.exc import IntegrityError

from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import ShopRecord, first, one
from shop.core.transactions import transaction
from shop.web.access import requires
from shop.web.backoffice.editing.editor import Editor
from shop.web.backoffice.listing import Filter, contains, list_page
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

Record = TypeVar("Record", bound=ShopRecord)

# Keeps an id inside the database's integers.
ID = "int(max=2147483647)"


@dataclass(frozen=True)
class Column:
    title: Any
    # An enumeration's member shows as a badge.
    value: Callable[[Any], Any]
    numeric: bool = False


class Screens(Editor[Record]):
    model: type[Record]
    # Without a title there is no list: the records show on their parent's page.
    title: ClassVar[Any] = None
    add_title: ClassVar[Any]
    about: ClassVar[Any] = ""
    # The first column, which links to the record, is `name_of`.
    columns: ClassVar[Sequence[Column]] = ()
    searched: ClassVar[Sequence[str]] = ("name",)
    # Whatever can be sold is archived on its form instead.
    deletable = False
    list_template = "backoffice/editing/list.html"

    def name_of(self, record: Record) -> str:
        return str(getattr(record, self.searched[0]))

    def blank(self) -> Record:
        return self.model()

    def add(self) -> ResponseReturnValue:
        return self.handle(self.blank(), self.add_title, is_new=True)

    def additions(self) -> list[tuple[Any, str]]:
        """The buttons above the list."""
        return [(self.add_title, url_for(".new"))]

    def query(self) -> Select[Record]:
        return select(self.model).order_by(self.model.id)

    def search(self, text: str) -> ColumnElement[bool]:
        return contains(text, *(getattr(self.model, name) for name in self.searched))

    def filters(self) -> Sequence[Filter]:
        return ()

    def in_use(self, record: Record) -> bool:
        """Uses that no foreign key shows."""
        return False

    def url_after_saving(self, record: Record) -> str:
        return url_for(".index")

    def context(self, record: Record) -> dict[str, Any]:
        return {"delete_url": self.deletable and url_for(".delete", record_id=record.id)}

    def require_unique(self, record: Record, field: str, *alike: ColumnElement[bool]) -> None:
        if first(self.model, self.model.id != (record.id or 0), *alike):
            raise Refusal(_("There is already one like this."), field=field)

    def blueprint(self, name: str) -> Blueprint:
        blueprint = Blueprint(name, __name__, url_prefix="/" + name.replace("_", "-"))
        allowed, both = requires(self.permission), ["GET", "POST"]

        def find(record_id: int) -> Record:
            return one(self.model, self.model.id == record_id)

        def index() -> ResponseReturnValue:
            return list_page(
                self.list_template,
                self.query(),
                search=self.search,
                filters=self.filters(),
                screens=self,
            )

        @blueprint.route("/new", methods=both)
        @allowed
        def new() -> ResponseReturnValue:
            return self.add()

        @blueprint.route(f"/<{ID}:record_id>", methods=both)
        @allowed
        def edit(record_id: int) -> ResponseReturnValue:
            record = find(record_id)
            return self.handle(record, self.name_of(record))

        def delete(record_id: int) -> ResponseReturnValue:
            return self._delete(find(record_id))

        if self.title:
            blueprint.get("")(allowed(index))
        if self.deletable:
            blueprint.post(f"/<{ID}:record_id>/deletion")(allowed(delete))
        return blueprint

    def _delete(self, record: Record) -> ResponseReturnValue:
        name = self.name_of(record)
        back = url_for(".index") if self.title else self.url_after_saving(record)
        still_used = Refusal(_("%(name)s is still in use, so it cannot be deleted.", name=name))
        try:
            with transaction():
                if self.in_use(record):
                    raise still_used
                db.session.delete(record)
                audit.record(f"{self.noun}.deleted", name, by=signed_in_user())
        except IntegrityError:
            raise still_used from None
        flash(_("%(name)s has been deleted.", name=name))
        return go_to(back)
