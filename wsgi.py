"""The web application alone, for `gunicorn wsgi:app`."""

from shop.app import create_app

app = create_app()
