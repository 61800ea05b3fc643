"""Where the files that are not code are: inside the wheel, or beside the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
STATIC = _ROOT / "static"
MIGRATIONS = _ROOT / "migrations"
TRANSLATIONS = _ROOT / "translations"

# One for each gateway. It may hold `templates` and `static` of its own.
GATEWAY_FOLDERS = sorted(path.parent for path in _PACKAGE.glob("payments/gateways/*/__init__.py"))
