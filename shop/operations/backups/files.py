"""The backups that are kept. A file gets such a name only once it has been proved."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from shop.core.ids import secret_digest
from shop.core.settings import settings

_MOMENT = "%Y%m%d-%H%M%S"


@dataclass(frozen=True, slots=True)
class Backup:
    path: Path
    made_at: datetime

    @property
    def size(self) -> int:
        return self.path.stat().st_size


def backups_folder() -> Path:
    return settings().data_dir / "backups"


def name_at(moment: datetime) -> str:
    return f"{_prefix()}{moment.astimezone(UTC):{_MOMENT}}.tar.gz"


def backups_in(folder: Path) -> list[Backup]:
    """The newest first. Other installs' files, and those that a person named, are left alone."""
    name = re.compile(rf"{_prefix()}(\d{{8}}-\d{{6}})\.tar\.gz")
    return [
        Backup(path, datetime.strptime(found[1], _MOMENT).replace(tzinfo=UTC))
        for path in sorted(folder.glob("tillside-*.tar.gz"), reverse=True)
        if (found := name.fullmatch(path.name))
    ]


def _prefix() -> str:
    return f"tillside-{secret_digest(f'backups:{settings().secret_key}')[:6]}-"
