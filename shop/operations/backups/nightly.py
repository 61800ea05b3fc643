"""Making a backup each night or when asked, and telling the operator when that goes wrong."""

import logging
import shutil
from datetime import datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import update

from shop.accounts.models import User
from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem, report_problem
from shop.core import clock
from shop.core.db import db
from shop.core.errors import SetupError
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.operations.archive import (
    UNFINISHED,
    put_in_place,
    require_room,
    upload_bytes,
    write_archive,
)
from shop.operations.backups.files import backups_folder, backups_in, name_at
from shop.operations.backups.plan import BackupPlan, backup_plan, change_plan
from shop.operations.backups.proving import prove
from shop.operations.copying import database_bytes
from shop.shops.current import find_shop, find_shops, inside

# In the first shop's time.
NIGHT = time(3, 30)
OLD_AFTER = timedelta(hours=36)
PROBLEM = "backups"
# After a failure, and after a worker that died at it.
_AGAIN_AFTER = timedelta(hours=2)

log = logging.getLogger(__name__)


def back_up_when_due() -> None:
    plan = backup_plan()
    if _is_due(plan) and _take_on(plan):
        try:
            trouble = " ".join(make_backup())
        except (SetupError, OSError) as error:
            trouble = f"The last backup failed. {getattr(error, 'strerror', None) or error}"
        except Exception:
            log.exception("The backup failed.")
            trouble = "The last backup failed. The server's log says why."
        db.session.rollback()
        change_plan(finished_at=clock.now(), trouble=trouble)
    _tell_operators(backup_trouble())


def make_backup() -> list[str]:
    """Older ones go only once this one is proved. Gives what is amiss with it."""
    plan, folder = backup_plan(), backups_folder()
    db.session.commit()
    folder.mkdir(mode=0o700, exist_ok=True)
    _clear_leftovers(folder)
    require_room(folder, 2 * (database_bytes() + upload_bytes()))
    path = folder / name_at(clock.now())
    with TemporaryDirectory(dir=folder, prefix=UNFINISHED) as scratch:
        write_archive(draft := Path(scratch, "backup"))
        amiss = prove(draft, Path(scratch, "restored"))
        put_in_place(draft, path)
    _keep_newest(folder, plan.keep)
    if plan.second_folder:
        try:
            _copy(path, Path(plan.second_folder), plan.keep)
        except (SetupError, OSError) as error:
            reason = getattr(error, "strerror", None) or error
            amiss.append(f"It could not be copied to the second folder: {reason}")
    return ["The last backup was kept, but look at this.", *amiss] if amiss else []


def backup_trouble() -> str:
    shop = find_shop()
    newest = next((each.made_at for each in backups_in(backups_folder())), None)
    is_old = shop is not None and clock.now() - (newest or shop.created_at) > OLD_AFTER
    plan = backup_plan()
    is_mending = plan.is_running and not newest
    return plan.trouble or ("No backup has been made for over a day." * (is_old and not is_mending))


def _is_due(plan: BackupPlan) -> bool:
    if (shop := find_shop()) is None:
        return False
    now = clock.now()
    is_fresh_try = plan.started_at is not None and now - plan.started_at < _AGAIN_AFTER
    if plan.is_running and is_fresh_try:
        return False
    nights = (clock.instant(shop.today - timedelta(days=ago), NIGHT, shop.zone) for ago in (0, 1))
    night = next(each for each in nights if each <= now)
    newest = next((each.made_at for each in backups_in(backups_folder())), shop.created_at)
    return plan.is_asked_for or (newest < night and not is_fresh_try)


def _take_on(seen: BackupPlan) -> bool:
    """Of several workers, the one that changes the row that they all saw."""
    started_at: datetime | None = seen.started_at
    change_plan()
    unchanged = update(BackupPlan).where(BackupPlan.started_at.is_not_distinct_from(started_at))
    taken = unchanged.values(started_at=clock.now(), finished_at=None, asked_at=None)
    with transaction(books=False):
        return db.session.scalars(taken.returning(BackupPlan.id)).first() is not None


def _copy(path: Path, folder: Path, keep: int) -> None:
    require_room(folder, path.stat().st_size)
    with TemporaryDirectory(dir=folder, prefix=UNFINISHED) as scratch:
        draft = Path(shutil.copyfile(path, Path(scratch, "backup")))
        put_in_place(draft, folder / path.name)
    _keep_newest(folder, keep)


def _keep_newest(folder: Path, keep: int) -> None:
    for old in backups_in(folder)[keep:]:
        old.path.unlink()


def _clear_leftovers(folder: Path) -> None:
    for left in folder.glob(f"{UNFINISHED}*"):
        shutil.rmtree(left, ignore_errors=True)


def _tell_operators(trouble: str) -> None:
    """While the install has no operator, every owner hears, but not what it says of others."""
    shops = find_shops()
    theirs = set()
    for shop in shops if trouble else ():
        with inside(shop):
            theirs |= {shop.id} if first(User, User.is_operator) else set()
    for shop in shops:
        with inside(shop):
            if shop.id in theirs or (trouble and not theirs):
                text = trouble if theirs else "Backups need a look from whoever runs your server."
                report_problem(PROBLEM, text, path="/admin/backups", needs=Permission.MANAGE_SHOP)
            else:
                clear_problem(PROBLEM)
