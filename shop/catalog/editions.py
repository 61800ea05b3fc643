"""Writing many catalogue rows without showing them, and then showing them all at once.

Rows that carry the number of an `OpenEdition` are outside the shop's scope. Closing the edition
deletes that one record, so it takes no longer for 200,000 rows than for one. The merchant goes on
editing meanwhile, and the edition notes which cells, so that its writer can leave those alone.
"""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from time import sleep

from flask_babel import gettext as _
from sqlalchemy import ColumnElement, Table, event, select, update
from sqlalchemy.orm import Session
from sqlalchemy.orm.attributes import get_history, instance_state

from shop.catalog.models import Category, Cell, OpenEdition, Product, Variant
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.core.turns import in_turns, parts_of

# A writer that has been silent for this long is taken for dead.
LEASE = timedelta(seconds=45)
# The columns that tell a product's variants apart. An edit to one is noted as a cell of the
# product's own, `VARIANTS`, and so is a new variant.
DISTINGUISHING, VARIANTS = frozenset({"options", "pack", "archived"}), "variants"
_DISCARDED_AT_ONCE = 100


class TakenOver(Refusal):
    def __init__(self) -> None:
        super().__init__(_("The import stood still for too long, and changed nothing. Try again."))


@dataclass(frozen=True)
class Edition:
    number: int
    writer: str

    @transaction()
    def keep(self) -> None:
        """Call it in each transaction that writes rows, and now and then between them."""
        ours = update(OpenEdition).where(OpenEdition.writer == self.writer)
        if not db.session.scalar(ours.values(seen_at=clock.now()).returning(OpenEdition.id)):
            raise TakenOver

    @transaction()
    def close(self) -> frozenset[Cell]:
        """Its rows show when the transaction commits. Gives the cells edited since it opened."""
        if (record := first(OpenEdition, OpenEdition.writer == self.writer)) is None:
            raise TakenOver
        db.session.delete(record)
        db.session.flush()
        return record.edited

    def discard_rows(self) -> None:
        def discard(table: Table, ids: Sequence[int]) -> None:
            self.keep()
            db.session.connection().execute(table.delete().where(table.c.id.in_(ids)))

        for table in reversed(db.metadata.sorted_tables):
            if "edition" in table.c:
                own = select(table.c.id).where(table.c.edition == self.number)
                ids = db.session.connection().scalars(own).all()
                in_turns(parts_of(ids, _DISCARDED_AT_ONCE), partial(discard, table))


@contextmanager
def new_edition() -> Iterator[Edition]:
    """Waits for the shop's other edition, if it has one. Unless closed, it leaves nothing."""
    while (edition := _open()) is None:
        sleep(1)
    try:
        yield edition
    except Exception:
        db.session.rollback()
        _give_up(edition)
        raise
    _give_up(edition)


def is_being_written() -> bool:
    return first(OpenEdition, ~is_abandoned()) is not None


def is_abandoned() -> ColumnElement[bool]:
    return OpenEdition.seen_at < clock.now() - LEASE


def clear_abandoned_edition() -> None:
    if edition := _open():
        _give_up(edition)


def _open() -> Edition | None:
    with transaction():
        if is_being_written():
            return None
        abandoned = first(OpenEdition)
        record = abandoned or OpenEdition(number=secrets.randbits(62) + 1)
        record.writer, record.seen_at, record.edited = new_uid(), clock.now(), frozenset()
        db.session.add(record)
        edition = Edition(record.number, record.writer)
    if abandoned:
        edition.discard_rows()
    return edition


def _give_up(edition: Edition) -> None:
    if first(OpenEdition, OpenEdition.writer == edition.writer):
        edition.discard_rows()
        edition.close()


@event.listens_for(Session, "before_flush")
def _note_edits(session: Session, _context: object, _instances: object) -> None:
    touched = (*session.new, *session.dirty, *session.deleted)
    records = [each for each in touched if isinstance(each, Product | Variant | Category)]
    if not records or (edition := first(OpenEdition)) is None:
        return
    cells = frozenset(cell for record in records for cell in _edited_cells(record))
    if any(each in session.deleted or _takes_a_hidden_slug(each, edition) for each in records):
        raise Refusal(
            _("An import that is being written may need this. Try again when it is done.")
        )
    edition.edited |= cells


def _edited_cells(record: Product | Variant | Category) -> Iterator[Cell]:
    state = instance_state(record)
    edited = {each.key for each in state.attrs if each.history.has_changes()}
    if "category" in edited:
        edited.add("category_id")
    if state.persistent:
        yield from ((record.__tablename__, record.id, name) for name in edited)
    if isinstance(record, Variant) and (state.pending or DISTINGUISHING & edited):
        # A product that is new itself has no id yet.
        yield Product.__tablename__, record.product_id or record.product.id or 0, VARIANTS


def _takes_a_hidden_slug(record: Product | Variant | Category, edition: OpenEdition) -> bool:
    if isinstance(record, Variant) or not get_history(record, "slug").added:
        return False
    same = select(type(record).id).filter_by(
        shop_id=edition.shop_id, slug=record.slug, edition=edition.number
    )
    return db.session.connection().scalar(same) is not None
