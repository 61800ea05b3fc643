"""Previews and imports large product files, fetches their pictures, and indexes what waits."""

from collections.abc import Callable
from datetime import timedelta
from time import monotonic

from flask_babel import force_locale
from flask_babel import gettext as _
from sqlalchemy import Select, select

from shop.catalog.editions import clear_abandoned_edition, is_abandoned
from shop.catalog.models import OpenEdition
from shop.catalog.search.indexing import index_part
from shop.catalog.search.tables import Backlog
from shop.core import clock
from shop.core.db import db
from shop.core.scope import ALL_SHOPS, one
from shop.core.transactions import transaction
from shop.imports.products.models import FetchStatus, ImportStatus, PictureFetch, ProductImport
from shop.imports.products.pictures import fetch_picture
from shop.imports.products.uploads import advance, is_due
from shop.shops.current import find_shop, inside
from shop.shops.models import Shop

PREVIEW_LIFETIME = timedelta(days=7)
# Shorter than the time between runs, so that mail and expiry get their turn.
_TURN_SECONDS = 7
_BATCH = 200


def work_on_imports() -> None:
    deadline = monotonic() + _TURN_SECONDS
    jobs = select(ProductImport.id, ProductImport.shop_id).order_by(ProductImport.id)
    forgotten = (ProductImport.status == ImportStatus.PREVIEWED) & (
        ProductImport.due_at < clock.now() - PREVIEW_LIFETIME
    )
    pictures = (
        select(PictureFetch.id, PictureFetch.shop_id)
        .where(PictureFetch.status == FetchStatus.PENDING, PictureFetch.due_at <= clock.now())
        .where(PictureFetch.is_shown())
        .order_by(PictureFetch.due_at, PictureFetch.id)
    )
    abandoned = select(OpenEdition.id, OpenEdition.shop_id).where(is_abandoned())
    _for_each(abandoned, lambda _id: clear_abandoned_edition(), deadline)
    _for_each(jobs.where(is_due()), advance, deadline)
    _for_each(select(Backlog.id, Backlog.shop_id).order_by(Backlog.id), index_part, deadline)
    _for_each(jobs.where(forgotten), _drop_preview, deadline)
    _for_each(pictures, fetch_picture, deadline)


def _for_each(query: Select[int, int], work: Callable[[int], None], deadline: float) -> None:
    for record_id, shop_id in db.session.execute(
        query.limit(_BATCH), execution_options=ALL_SHOPS
    ).all():
        if monotonic() < deadline and (shop := find_shop(Shop.id == shop_id)):
            with inside(shop), force_locale(shop.language):
                work(record_id)


@transaction()
def _drop_preview(job_id: int) -> None:
    job = one(ProductImport, ProductImport.id == job_id)
    if job.status is ImportStatus.PREVIEWED:
        job.status, job.content, job.same_stock = ImportStatus.FAILED, None, ()
        job.failure = _("This preview is over a week old. Upload the file again.")
