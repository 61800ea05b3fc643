"""Builds the Flask application that the web server, the worker and the commands all use."""

import os

from flask import Flask

import shop.schema  # noqa: F401
from shop.core.db import db, engine_options
from shop.core.settings import Settings
from shop.web.setup import set_up_web


def create_app(settings: Settings | None = None) -> Flask:
    settings = settings or Settings.from_environment(os.environ)
    app = Flask("shop", static_folder=None)
    app.config.update(
        SETTINGS=settings,
        SECRET_KEY=settings.secret_key,
        SQLALCHEMY_DATABASE_URI=settings.database_url,
        SQLALCHEMY_ENGINE_OPTIONS=engine_options(settings.database_url),
    )
    db.init_app(app)

    set_up_web(app, settings)
    return app
