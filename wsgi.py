"""The web application alone, for `gunicorn wsgi:app`."""

from shop.app import create_app
from shop.core.db import db
from shop.migrating import migrate

app = create_app()

with app.app_context():
    migrate()
    # With `--preload`, gunicorn forks after this, and a connection must not cross a fork.
    db.engine.dispose()
