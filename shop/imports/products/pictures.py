"""Fetching the pictures that a file names, when the merchant has asked for that."""

from datetime import timedelta
from io import BytesIO

from flask_babel import gettext as _
from sqlalchemy import func, select, update

from shop.catalog.models import Product
from shop.catalog.pictures import Picture, store_picture
from shop.core import clock, outbound
from shop.core.db import db, upsert
from shop.core.errors import Refusal
from shop.core.images import MAX_BYTES
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.imports.products.models import FetchStatus, PictureFetch

_RETRY_AFTER = timedelta(minutes=3)
_MOST_ATTEMPTS = 3


def ask_for_pictures(wanted: list[tuple[int, str]], import_id: int | None) -> None:
    """Pairs of product id and address. Of those asked for before, only failures are tried again."""
    if not wanted:
        return
    afresh = {
        "status": FetchStatus.PENDING,
        "attempts": 0,
        "due_at": clock.now(),
        "import_id": import_id,
    }
    statement = upsert(PictureFetch).on_conflict_do_update(
        index_elements=["product_id", "address"],
        set_=afresh,
        where=PictureFetch.status == FetchStatus.FAILED,
    )
    rows = [{"product_id": product, "address": address} | afresh for product, address in wanted]
    db.session.execute(statement, rows)


def picture_counts(import_id: int) -> dict[FetchStatus, int]:
    counts = select(PictureFetch.status, func.count(PictureFetch.id)).group_by(PictureFetch.status)
    return dict(db.session.execute(counts.where(PictureFetch.import_id == import_id)).all())


def failed_pictures(import_id: int, most: int = 50) -> list[PictureFetch]:
    failed = (PictureFetch.import_id == import_id) & (PictureFetch.status == FetchStatus.FAILED)
    query = select(PictureFetch).where(failed).order_by(PictureFetch.id).limit(most)
    return list(db.session.scalars(query))


def fetch_picture(fetch_id: int) -> None:
    if (fetch := _lease(fetch_id)) is None:
        return
    try:
        if fetch.attempts > _MOST_ATTEMPTS:
            raise Refusal(_("The picture could not be read."))
        picture = _download(fetch.address)
    except (Refusal, outbound.Unreachable) as error:
        for_good = isinstance(error, Refusal | outbound.ForbiddenAddress)
        if for_good or fetch.attempts >= _MOST_ATTEMPTS:
            with transaction(books=False):
                failed = {"status": FetchStatus.FAILED, "failure": str(error)}
                db.session.execute(update(PictureFetch).filter_by(id=fetch_id).values(failed))
    else:
        _attach(fetch_id, picture)


@transaction(books=False)
def _lease(fetch_id: int) -> PictureFetch | None:
    due = (PictureFetch.status == FetchStatus.PENDING) & (PictureFetch.due_at <= clock.now())
    return db.session.scalars(
        update(PictureFetch)
        .where(PictureFetch.id == fetch_id, due)
        .values(due_at=clock.now() + _RETRY_AFTER, attempts=PictureFetch.attempts + 1)
        .returning(PictureFetch)
    ).first()


def _download(address: str) -> Picture:
    answer = outbound.send("GET", address, most_bytes=MAX_BYTES + 1)
    if answer.status != 200:
        message = _("The server answered with status %(status)d.", status=answer.status)
        may_pass = answer.status == 429 or answer.status >= 500
        raise outbound.Unreachable(message) if may_pass else Refusal(message)
    return store_picture(BytesIO(answer.body), field="picture")


@transaction()
def _attach(fetch_id: int, picture: Picture) -> None:
    pending = PictureFetch.status == FetchStatus.PENDING
    fetch = first(PictureFetch, PictureFetch.id == fetch_id, pending)
    if fetch and (product := first(Product, Product.id == fetch.product_id)):
        product.pictures += (picture,)
        fetch.status = FetchStatus.DONE
