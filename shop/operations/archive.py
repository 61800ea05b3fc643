"""A backup file: a gzipped tar of the database as SQLite, the secret key and the uploads."""

import errno
import os
import shutil
import sqlite3
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from sqlalchemy.exc import OperationalError

from shop.core.errors import SetupError
from shop.core.settings import settings
from shop.operations.copying import database_bytes, snapshot_to

DATABASE = "shop.sqlite3"
KEY = "secret.key"
UPLOADS = "uploads"
# Starts the name of a folder in which a backup is being made.
UNFINISHED = ".unfinished-"
_KEPT_FREE = 100 << 20


def write_archive(path: Path) -> None:
    """The database comes first. A file is stored before its row, so none is missed."""
    folder = settings().data_dir
    if path.exists():
        raise SetupError(f"{path} exists already. Choose another name.")
    try:
        require_room(path.parent, 2 * database_bytes() + upload_bytes())
        with TemporaryDirectory(dir=path.parent, prefix=UNFINISHED) as scratch:
            database, draft = Path(scratch, DATABASE), Path(scratch, "backup")
            snapshot_to(database)
            # What a link leads to is stored, since the link alone would restore nothing.
            with tarfile.open(draft, "w:gz", compresslevel=3, dereference=True) as archive:
                archive.add(database, DATABASE)
                archive.add(folder / KEY, KEY)
                for file in uploaded_files():
                    # Erased since the listing.
                    with suppress(FileNotFoundError):
                        archive.add(file, file.relative_to(folder).as_posix())
            put_in_place(draft, path)
    except OSError as error:
        raise SetupError(f"Cannot write {path}: {error.strerror}.") from None
    except (sqlite3.OperationalError, OperationalError) as error:
        raise SetupError(f"Cannot write {path}: {str(error).splitlines()[0]}.") from None


def put_in_place(draft: Path, path: Path) -> None:
    """A file with a backup's name is always whole, and private."""
    draft.chmod(0o600)
    with draft.open("rb") as written:
        os.fsync(written.fileno())
    draft.rename(path)


def uploaded_files() -> Iterator[Path]:
    return _files_in(settings().data_dir / UPLOADS, ())


def _files_in(path: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """Follows links. One that leads nowhere is likely a disk that is not mounted."""
    if path.is_symlink() and not path.exists():
        raise SetupError(f"{path} is a link to {path.readlink()}, which is not there.")
    if path.is_file():
        yield path
    elif path.is_dir() and path.resolve() not in above:
        for each in sorted(path.iterdir()):
            yield from _files_in(each, (*above, path.resolve()))


def upload_bytes() -> int:
    total = 0
    for file in uploaded_files():
        with suppress(FileNotFoundError):
            total += file.stat().st_size
    return total


def require_room(folder: Path, needed: int) -> None:
    """Asked first, so that a backup never fills the disk under the shop."""
    free, needed = shutil.disk_usage(folder).free, needed + _KEPT_FREE
    if free < needed:
        raise SetupError(
            f"The disk of {folder} is too full for a backup: it has {free >> 20} MB free, "
            f"and needs {needed >> 20} MB."
        )


def unpack_archive(path: Path, folder: Path) -> None:
    try:
        with tarfile.open(path, "r:gz") as archive:
            for member in archive:
                parts = PurePosixPath(member.name).parts
                ours = parts[:1] in ((DATABASE,), (KEY,), (UPLOADS,)) and ".." not in parts
                # The first release stored a file's second hard link as a pointer to its first.
                has_content = member.isfile() or member.islnk()
                if not (ours and has_content and (content := archive.extractfile(member))):
                    raise tarfile.TarError(f"it holds {member.name!r}")
                target = folder.joinpath(*parts)
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("wb") as file:
                    shutil.copyfileobj(content, file)
            # The checksum is only tested at the very end of the stream.
            while archive.fileobj and archive.fileobj.read(1 << 20):
                pass
        if not ((folder / DATABASE).exists() and (folder / KEY).exists()):
            raise tarfile.TarError("it has no database or no key")
    except (OSError, EOFError, KeyError, tarfile.TarError, zlib.error) as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise SetupError(f"The disk of {folder} is too full to unpack a backup.") from None
        raise SetupError(f"{path} is not a whole Tillside backup: {error}.") from None
