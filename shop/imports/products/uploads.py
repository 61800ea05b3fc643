"""An uploaded file's way from preview to import. Small files are done at once; others wait."""

import logging
from contextlib import suppress
from datetime import timedelta

from flask_babel import gettext as _
from redis import RedisError
from sqlalchemy import ColumnElement, select, update

from shop.accounts.models import User
from shop.catalog.editions import TakenOver, is_being_written
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.imports.products.columns import check_columns
from shop.imports.products.drafts import ProductFile
from shop.imports.products.models import WORKING, ImportStatus, ProductImport
from shop.imports.products.planning import plan_import
from shop.imports.products.reading import product_table, read_product_table
from shop.imports.products.report import Report, report_of
from shop.imports.products.writing import import_products
from shop.imports.tables import Table
from shop.imports.tables.mapping import NeedsMapping, signature_of
from shop.outbox.queue import JOB_TIMEOUT_SECONDS, job_queue

SMALL_FILE_BYTES = 64 * 1024
# If a worker dies, another takes over this long after its last sign of progress.
LEASE = timedelta(minutes=5)
_RETRY_AFTER = timedelta(seconds=30)
_MOST_ATTEMPTS = 3
_READING_PERCENT = 80
_JOB = "shop.jobs.imports.work_on_imports"

log = logging.getLogger(__name__)


def upload(data: bytes, name: str, *, by: User, encoding: str | None = None) -> ProductImport:
    with transaction(books=False):
        job = ProductImport(file_name=name, content=data, encoding=encoding, user_id=by.id)
        db.session.add(job)
    _start(job)
    return job


def confirm(job: ProductImport, *, by: User, with_pictures: bool) -> None:
    """A second press of the button does nothing."""
    with transaction():
        if job.status in (ImportStatus.IMPORTING, ImportStatus.DONE):
            return
        if not job.can_apply:
            raise Refusal(_("This file cannot be imported. Correct it and upload it again."))
        job.status, job.percent, job.due_at = ImportStatus.IMPORTING, 0, clock.now()
        job.attempts, job.with_pictures, job.user_id = 0, with_pictures, by.id
    _start(job)


def set_columns(job: ProductImport, table: Table, columns: tuple[str, ...]) -> None:
    """Previews the file again. The answers also hold for later files with its headings."""
    check_columns(columns)
    with transaction():
        if not job.can_map:
            raise Refusal(_("The columns can no longer be changed. Upload the file again."))
        job.columns, job.signature = columns, signature_of(table) if table.has_headings else None
        job.status, job.percent, job.due_at, job.attempts = ImportStatus.CHECKING, 0, clock.now(), 0
    _start(job)


def remembered_columns(table: Table) -> tuple[str, ...]:
    same = select(ProductImport.columns).where(ProductImport.signature == signature_of(table))
    return db.session.scalar(same.order_by(ProductImport.id.desc()).limit(1)) or ()


def _start(job: ProductImport) -> None:
    if len(job.content or b"") <= SMALL_FILE_BYTES:
        advance(job.id)
    else:
        # The periodic job finds whatever Redis refuses or loses.
        with suppress(RedisError):
            job_queue().enqueue(_JOB, result_ttl=0, failure_ttl=0, job_timeout=JOB_TIMEOUT_SECONDS)


def is_due() -> ColumnElement[bool]:
    return ProductImport.status.in_(WORKING) & (ProductImport.due_at <= clock.now())


def advance(job_id: int) -> None:
    """Preview or import the file, whichever is owed, unless another worker is at it."""
    with transaction(books=False):
        job = db.session.scalars(
            update(ProductImport)
            .where(ProductImport.id == job_id, is_due())
            .values(due_at=clock.now() + LEASE, attempts=ProductImport.attempts + 1)
            .returning(ProductImport)
        ).first()
    if job is None:
        return
    # False once another worker has taken over or finished.
    ours = (
        (ProductImport.id == job_id)
        & (ProductImport.status == job.status)
        & (ProductImport.attempts == job.attempts)
    )
    try:
        _work(job, ours)
    except TakenOver:
        _save(ours, due_at=clock.now() + _RETRY_AFTER)
    except Refusal as refusal:
        _save(ours, status=ImportStatus.FAILED, failure=refusal.message, content=None)
    except Exception:
        db.session.rollback()
        log.exception("Product import %d failed, and will be tried again.", job_id)
        _save(ours, due_at=clock.now() + _RETRY_AFTER)


def _work(job: ProductImport, ours: ColumnElement[bool]) -> None:
    if job.attempts > _MOST_ATTEMPTS:
        raise Refusal(_("The import kept stopping, and changed nothing. Try a smaller file."))

    def progress(share: float) -> None:
        _save(ours, percent=5 + int(share * (_READING_PERCENT - 5)), due_at=clock.now() + LEASE)

    is_preview = job.status is ImportStatus.CHECKING
    if not is_preview and is_being_written():
        # Another file is. Waiting for it is no attempt.
        _save(ours, attempts=job.attempts - 1, due_at=clock.now())
        return
    table = product_table(job.content or b"", job.encoding)
    columns = job.columns or ()
    if is_preview and not columns and (columns := remembered_columns(table)):
        # The import must read the file as the preview did.
        _save(ours, columns=columns)
    try:
        file = read_product_table(table, columns, progress=progress)
    except NeedsMapping as unclear:
        _save(ours, status=ImportStatus.PREVIEWED, report=Report(question=unclear.message))
        return
    progress(1)
    if is_preview:
        plan = plan_import(file)
        same_stock = tuple(plan.same_stock)
        _save(ours, status=ImportStatus.PREVIEWED, report=report_of(plan), same_stock=same_stock)
    else:
        _apply(job, file, ours)


def _apply(job: ProductImport, file: ProductFile, ours: ColumnElement[bool]) -> None:
    def save(**values: object) -> None:
        if not _save(ours, **values):
            raise TakenOver

    def finish(report: Report) -> None:
        status = ImportStatus.PREVIEWED if report.problem_count else ImportStatus.DONE
        save(status=status, percent=100, report=report, content=None, same_stock=())

    plan = import_products(
        file,
        job.file_name,
        by=one(User, User.id == job.user_id),
        keep_stock=set(job.same_stock),
        with_pictures=job.with_pictures,
        import_id=job.id,
        at_work=lambda: save(due_at=clock.now() + LEASE),
        when_written=finish,
    )
    # The catalogue may have changed since the preview, in a way that the file no longer fits.
    if plan.problems:
        finish(report_of(plan))


@transaction(books=False)
def _save(ours: ColumnElement[bool], **values: object) -> bool:
    saved = update(ProductImport).where(ours).values(values).returning(ProductImport.id)
    return db.session.scalar(saved) is not None
