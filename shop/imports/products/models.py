from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.catalog.models import Importable
from shop.catalog.pictures import Tie
from shop.core import clock
from shop.core.columns import CreatedAt, Document, Uid
from shop.core.scope import ShopRecord
from shop.imports.products.report import Report


class ImportStatus(StrEnum):
    CHECKING = "checking"
    PREVIEWED = "previewed"
    IMPORTING = "importing"
    DONE = "done"
    FAILED = "failed"


WORKING = (ImportStatus.CHECKING, ImportStatus.IMPORTING)


class ProductImport(ShopRecord):
    """An uploaded file and the work owed on it. Redis only wakes the worker."""

    __tablename__ = "product_imports"
    __table_args__ = (Index(None, "status", "due_at"), Index(None, "shop_id", "id"))

    uid: Mapped[Uid]
    file_name: Mapped[str]
    # Dropped once the import is over.
    content: Mapped[bytes | None] = mapped_column(deferred=True)
    encoding: Mapped[str | None]
    # Staff's answers to what its columns hold, and the headings that those are remembered for.
    columns: Mapped[tuple[str, ...] | None] = mapped_column(Document(tuple[str, ...]))
    signature: Mapped[str | None]
    status: Mapped[ImportStatus] = mapped_column(default=ImportStatus.CHECKING)
    percent: Mapped[int] = mapped_column(default=0)
    # When a worker may take it: now, or when the last taker's lease runs out.
    due_at: Mapped[datetime] = mapped_column(default=clock.now)
    attempts: Mapped[int] = mapped_column(default=0)
    report: Mapped[Report] = mapped_column(Document(Report), default=Report())
    # Variants whose stock the preview showed as unchanged.
    same_stock: Mapped[tuple[int, ...]] = mapped_column(
        Document(tuple[int, ...]), default=(), deferred=True
    )
    failure: Mapped[str] = mapped_column(default="")
    with_pictures: Mapped[bool] = mapped_column(default=False)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[CreatedAt]

    @property
    def is_working(self) -> bool:
        return self.status in WORKING

    @property
    def can_apply(self) -> bool:
        report = self.report
        return self.status is ImportStatus.PREVIEWED and not (
            report.problem_count or report.question
        )

    @property
    def can_map(self) -> bool:
        return self.status is ImportStatus.PREVIEWED and self.content is not None


class FetchStatus(StrEnum):
    PENDING = "pending"
    DONE = "done"
    FAILED = "failed"


class PictureFetch(Importable):
    """Kept after the fetch, so that a second import does not add the picture again."""

    __tablename__ = "picture_fetches"
    __table_args__ = (
        UniqueConstraint("product_id", "address"),
        Index(None, "status", "due_at", "id"),
    )

    product_id: Mapped[int] = mapped_column(ForeignKey("products.id", ondelete="CASCADE"))
    import_id: Mapped[int | None] = mapped_column(ForeignKey("product_imports.id"), index=True)
    address: Mapped[str]
    # The variants that it shows, and the picture's name once it has been fetched.
    shows: Mapped[tuple[Tie, ...]] = mapped_column(Document(tuple[Tie, ...]), default=())
    picture: Mapped[str | None]
    status: Mapped[FetchStatus] = mapped_column(default=FetchStatus.PENDING)
    due_at: Mapped[datetime] = mapped_column(default=clock.now)
    attempts: Mapped[int] = mapped_column(default=0)
    failure: Mapped[str] = mapped_column(default="")
