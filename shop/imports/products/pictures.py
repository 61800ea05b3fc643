"""Fetching the pictures that a file names, when the merchant has asked for that."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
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
from shop.core.scope import every, first
from shop.core.transactions import transaction
from shop.core.turns import parts_of
from shop.imports.products.models import FetchStatus, PictureFetch
from shop.imports.products.planning import ProductChange, Ties
from shop.imports.products.stored import Values

_RETRY_AFTER = timedelta(minutes=3)
_MOST_ATTEMPTS = 3
_AT_ONCE = 500


def ask_for_pictures(
    wanted: Sequence[tuple[int, str]],
    import_id: int | None,
    *,
    ties: Mapping[int, Ties] | None = None,
    edition: int = 0,
) -> None:
    """Pairs of product id and address. Of those asked for before, only failures are tried again."""
    if not wanted:
        return
    afresh = {
        "status": FetchStatus.PENDING,
        "attempts": 0,
        "due_at": clock.now(),
        "import_id": import_id,
        "edition": edition,
    }
    adding = upsert(PictureFetch)
    statement = adding.on_conflict_do_update(
        index_elements=["product_id", "address"],
        set_=afresh | {"shows": adding.excluded.shows},
        where=PictureFetch.status == FetchStatus.FAILED,
    )
    rows = [
        {"product_id": id_, "address": url, "shows": (ties or {}).get(id_, {}).get(url, ())}
        | afresh
        for id_, url in wanted
    ]
    db.session.execute(statement, rows)


def retied(stored: Sequence[ProductChange]) -> tuple[list[Values], list[Values]]:
    """The rows that change with their ties: products, and fetches that were asked for before."""
    products, fetches = [], []
    earlier = select(
        *(PictureFetch.id, PictureFetch.product_id, PictureFetch.address),
        *(PictureFetch.shows, PictureFetch.picture),
    )
    for some in parts_of([each for each in stored if each.ties], _AT_ONCE):
        tied, sources = {each.before["id"]: each for each in some}, {}
        for fetch in db.session.execute(earlier.where(PictureFetch.product_id.in_(tied))):
            sources[fetch.picture] = fetch.address
            if (shows := tied[fetch.product_id].ties.get(fetch.address)) not in (None, fetch.shows):
                fetches.append({"id": fetch.id, "shows": shows})
        for product_id, product in tied.items():
            had = product.before["pictures"]
            pictures = tuple(_tied(each, sources.get(each.name), product.ties) for each in had)
            if pictures != had:
                products.append({"id": product_id, "pictures": pictures})
    return products, fetches


def _tied(picture: Picture, source: str | None, ties: Ties) -> Picture:
    """This shop's own export has the picture's name in its address."""
    named = (shows for url, shows in ties.items() if url == source or picture.name in url)
    return replace(picture, shows=next(named, ()) or picture.shows)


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
        # Downloads end in any order, but the pictures keep the file's.
        after = (PictureFetch.product_id == product.id) & (PictureFetch.id > fetch.id)
        later = {each.picture for each in every(PictureFetch, after)}
        had = product.pictures
        at = next((n for n, each in enumerate(had) if each.name in later), len(had))
        product.pictures = (*had[:at], replace(picture, shows=fetch.shows), *had[at:])
        fetch.status, fetch.picture = FetchStatus.DONE, picture.name
