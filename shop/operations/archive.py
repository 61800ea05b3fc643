"""A backup file: a gzipped tar of the database as SQLite, the secret key and the uploads."""

import os
import shutil
import tarfile
import zlib
from contextlib import suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from shop.core.errors import SetupError
from shop.core.settings import settings
from shop.operations.copying import snapshot_to

DATABASE = "shop.sqlite3"
KEY = "secret.key"
UPLOADS = "uploads"


def write_archive(path: Path) -> None:
    """The database comes first. A file is stored before its row, so none is missed."""
    folder = settings().data_dir
    if path.exists():
        raise SetupError(f"{path} exists already. Choose another name.")
    try:
        with TemporaryDirectory(dir=path.parent) as scratch:
            database, draft = Path(scratch, DATABASE), Path(scratch, "backup")
            snapshot_to(database)
            with tarfile.open(draft, "w:gz", compresslevel=3) as archive:
                archive.add(database, DATABASE)
                archive.add(folder / KEY, KEY)
                for file in filter(Path.is_file, sorted((folder / UPLOADS).rglob("*"))):
                    # Erased since the listing.
                    with suppress(FileNotFoundError):
                        archive.add(file, file.relative_to(folder).as_posix())
            draft.chmod(0o600)
            with draft.open("rb") as written:
                os.fsync(written.fileno())
            draft.rename(path)
    except OSError as error:
        raise SetupError(f"Cannot write {path}: {error.strerror}.") from None


def unpack_archive(path: Path, folder: Path) -> None:
    try:
        with tarfile.open(path, "r:gz") as archive:
            for member in archive:
                parts = PurePosixPath(member.name).parts
                ours = parts[:1] in ((DATABASE,), (KEY,), (UPLOADS,)) and ".." not in parts
                if not (ours and member.isfile() and (content := archive.extractfile(member))):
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
    except (OSError, EOFError, tarfile.TarError, zlib.error) as error:
        raise SetupError(f"{path} is not a whole Tillside backup: {error}.") from None
