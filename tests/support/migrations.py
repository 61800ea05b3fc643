"""Migrations that exist for one test."""

import shutil
from textwrap import dedent, indent

from alembic.script import ScriptDirectory

from shop import migrating


def add_migration(monkeypatch, folder, body):
    """It comes after the last real one, and has `op` and `sa`."""
    copy = shutil.copytree(migrating.MIGRATIONS, folder / "migrations")
    head = ScriptDirectory(str(copy)).get_current_head()
    (copy / "versions" / "later.py").write_text(
        "import sqlalchemy as sa\nfrom alembic import op\n"
        f"revision, down_revision = 'later', {head!r}\n"
        f"def upgrade():\n{indent(dedent(body), '    ')}\n"
    )
    monkeypatch.setattr(migrating, "MIGRATIONS", copy)
