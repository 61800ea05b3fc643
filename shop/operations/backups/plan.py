"""How many backups are kept and where, and how the last try went. One row for the install."""

import os
from datetime import datetime
from pathlib import Path

from sqlalchemy.orm import Mapped, mapped_column

from shop.audit import log as audit
from shop.core import clock
from shop.core.db import Base, db, upsert
from shop.core.errors import Refusal
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.operations.archive import UPLOADS

USUALLY_KEPT = 7


class BackupPlan(Base):
    __tablename__ = "backup_plan"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    keep: Mapped[int] = mapped_column(default=USUALLY_KEPT)
    second_folder: Mapped[str] = mapped_column(default="")
    asked_at: Mapped[datetime | None]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    # Why the last one failed, or what is amiss with it though it was kept.
    trouble: Mapped[str] = mapped_column(default="")

    @property
    def is_asked_for(self) -> bool:
        return self.asked_at is not None

    @property
    def is_running(self) -> bool:
        return self.started_at is not None and self.finished_at is None


def backup_plan() -> BackupPlan:
    stored = db.session.get(BackupPlan, 1, populate_existing=True)
    return stored or BackupPlan(keep=USUALLY_KEPT, second_folder="", trouble="")


@transaction(books=False)
def change_plan(**values: object) -> None:
    row = upsert(BackupPlan).values(id=1, **values)
    db.session.execute(row.on_conflict_do_update(index_elements=["id"], set_={"id": 1, **values}))


@transaction()
def ask_for_backup(*, by: audit.Actor) -> None:
    change_plan(asked_at=clock.now())
    audit.record("backup.asked_for", "", by=by)


@transaction()
def choose_backups(keep: int, second_folder: str, *, by: audit.Actor) -> None:
    if second_folder:
        _check_folder(Path(second_folder))
    change_plan(keep=keep, second_folder=second_folder)
    audit.record("backup.settings_changed", second_folder, by=by, keep=keep)


def _check_folder(folder: Path) -> None:
    data = settings().data_dir
    # Part of the uploads is public, wherever a link has put it.
    ours = (data, (data / UPLOADS).resolve(), (data / UPLOADS / "public").resolve())
    if not folder.is_absolute() or not os.path.isdir(folder):  # noqa: PTH112  (never raises)
        problem = "Enter the whole path of a folder on the server, such as /mnt/backups."
    elif any(folder.resolve().is_relative_to(each) for each in ours):
        problem = "Choose a folder outside the shop's own, best on another disk."
    elif not os.access(folder, os.W_OK):
        problem = "The shop is not allowed to write in that folder."
    else:
        return
    raise Refusal(problem, field="second_folder")
