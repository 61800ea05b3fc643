"""Writes a release's record into the folder given. Runs with that release as working directory."""

import gzip
import json
import logging
import subprocess
import sys
import tarfile
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import time_machine

import shop
from scripts.releases import surface
from scripts.releases.handing_out import views_of
from scripts.releases.looking import look
from scripts.releases.stage import Stage
from scripts.releases.story import tell
from shop.core import clock
from shop.core.db import db
from tests.support.postgres import Postgres, find_programs
from tests.support.server import run_shop

FIRST_DAY = datetime(2026, 10, 5, 4, 0, tzinfo=UTC)


def record_data(target, database_url=""):
    """Gives the application."""
    target.mkdir(parents=True)
    with TemporaryDirectory() as name:
        with (
            time_machine.travel(FIRST_DAY, tick=False) as time,
            Stage(Path(name), database_url, time) as stage,
        ):
            tell(stage)
            _write(target / "record.json.gz", json.dumps(_record(stage), indent=1))
        with stage.app.app_context():
            db.engine.dispose()
        with tarfile.open(target / "data.tar.xz", "w:xz") as archive:
            for each in sorted(Path(name).iterdir()):
                archive.add(each, each.name, filter=_without_owner)
        for command in (["check"], ["backup", target / "backup.tar.gz"]):
            done = run_shop(stage.environment, *command)
            assert done.returncode == 0, done.stdout + done.stderr
    return stage.app


def _record(stage):
    views = list(views_of(stage))
    for view in views:
        view["saw"] = look(stage.app, stage.handed_out, view)
    unseen = [view for view in views if not _was_seen(view["saw"])]
    assert not unseen, "\n".join(map(str, unseen))
    return {"at": clock.now().isoformat(), "shops": stage.handed_out, "views": views}


def _was_seen(saw):
    return "refused" not in saw and all(saw.get("shows", {}).values())


def _without_owner(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


def _write(path, text):
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


def record_on_postgres(target):
    if (programs := find_programs()) is None:
        sys.exit("Recording a release needs PostgreSQL.")
    server = Postgres(programs)
    try:
        record_data(target, url := server.new_database())
        command = [programs / "pg_dump", "--inserts", "--no-owner", url]
        dump = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        _write(target / "dump.sql.gz", dump)
    finally:
        server.remove()


def main(target):
    assert Path(shop.__file__).is_relative_to(Path.cwd()), "this is not the release's own code"
    # There is no queue, on purpose: mail waits until the story sends it.
    logging.getLogger("shop.outbox.queue").setLevel(logging.ERROR)
    app = record_data(target / "sqlite")
    (target / "surface.txt").write_text("\n".join(surface.describe(app)) + "\n")
    record_on_postgres(target / "postgresql")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
