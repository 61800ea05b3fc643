"""A statement on its way through the back office: uploaded, previewed, then booked in steps."""

from collections import Counter
from datetime import timedelta
from time import monotonic

from flask_babel import gettext as _
from sqlalchemy import delete

from shop.audit import log as audit
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.reconciliation.intake import Booking, tally_of
from shop.reconciliation.models import StatementUpload
from shop.reconciliation.statements import (
    Reading,
    messages_in,
    read_statement,
    statement_provider,
    statement_table,
)

KEPT_FOR = timedelta(days=1)
# Well inside the time that a browser or a proxy waits for an answer.
STEP_SECONDS = 6.0


def keep_upload(name: str, content: bytes, provider: str) -> StatementUpload:
    if messages_in(content):
        raise Refusal(_("This file holds messages. Paste them instead."), field="file")
    statement_table(content)
    upload = StatementUpload(name=name, content=content, provider=statement_provider(provider).key)
    with transaction():
        old = StatementUpload.created_at < clock.now() - KEPT_FOR
        db.session.execute(delete(StatementUpload).where(old))
        db.session.add(upload)
    return upload


def reading_of(upload: StatementUpload) -> Reading:
    return read_statement(statement_table(upload.content), upload.provider)


def book_some(upload: StatementUpload, *, by: audit.Actor) -> None:
    """Carries on from where the last step stopped. `booked_at` is set by the final one."""
    if upload.booked_at:
        return
    lines = reading_of(upload).lines
    done, until = upload.lines_done, monotonic() + STEP_SECONDS
    for results in Booking(lines).batches(done):
        with transaction():
            if upload.lines_done != done:
                # A second tab is booking it too, and has counted these.
                return
            counted = Counter(upload.tally) + tally_of(results)
            done += len(results)
            upload.tally, upload.lines_done, upload.lines_in_all = dict(counted), done, len(lines)
        if done < len(lines) and monotonic() > until:
            return
    with transaction():
        if upload.booked_at is None:
            upload.booked_at, upload.content = clock.now(), b""
            audit.record("statement.imported", upload.name, by=by, **upload.tally)
