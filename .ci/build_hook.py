"""Keeps templates, static files and migrations out of an editable install."""

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Bundle(BuildHookInterface):
    def initialize(self, version, build_data):
        if version != "editable":
            build_data["force_include"].update(
                {
                    "templates": "shop/_bundled/templates",
                    "static": "shop/_bundled/static",
                    "migrations": "shop/_bundled/migrations",
                    "translations": "shop/_bundled/translations",
                    "wsgi.py": "wsgi.py",
                }
            )
