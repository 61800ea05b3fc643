"""The operator's settings, read from the environment and checked once."""

import hashlib
import os
import secrets
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from flask import current_app

from shop.core.errors import SetupError
from shop.core.paths import GATEWAY_FOLDERS

_LONGEST_SOCKET_PATH = 100
_FIREBASE_KEYS = (
    "https://www.googleapis.com/service_accounts/v1/jwk/securetoken@system.gserviceaccount.com"
)


@dataclass(frozen=True)
class Settings:
    data_dir: Path
    database_url: str = field(repr=False)
    outside_redis_url: str | None = field(repr=False)
    smtp_url: str | None = field(repr=False)
    mail_from: str | None
    base_url: str
    rate_limits: bool
    private_addresses: bool
    request_log: bool
    trusted_hosts: tuple[str, ...]
    firebase_keys_url: str
    proxies: int
    sweep_seconds: int
    gateway_urls: Mapping[str, str | None] = field(hash=False)
    gateway_seconds: int
    live_gateways: bool
    # For a gateway that asks to be waited for.
    slow_gateway_seconds: int = 30

    @classmethod
    def from_environment(cls, env: Mapping[str, str], *, demo: bool = False) -> "Settings":
        data_dir = _data_dir(env.get("SHOP_DATA_DIR") or ("data/demo" if demo else "data/shop"))
        return cls(
            data_dir=data_dir,
            database_url=_database_url(env) or f"sqlite:///{data_dir / 'shop.sqlite3'}",
            outside_redis_url=_url(env, "REDIS_URL", "redis", "rediss", "unix"),
            smtp_url=_url(env, "SMTP_URL", "smtp", "smtps"),
            mail_from=env.get("SHOP_MAIL_FROM") or None,
            base_url=_base_url(env),
            rate_limits=_switch(env, "SHOP_RATE_LIMITS", default=True),
            private_addresses=_switch(env, "SHOP_PRIVATE_ADDRESSES", default=False),
            request_log=_switch(env, "SHOP_REQUEST_LOG", default=False),
            trusted_hosts=tuple(
                env.get("SHOP_TRUSTED_HOSTS", "").lower().replace(",", " ").split()
            ),
            firebase_keys_url=_url(env, "SHOP_FIREBASE_KEYS_URL", "https", "http")
            or _FIREBASE_KEYS,
            proxies=_number(env, "SHOP_PROXIES", default=0, least=0),
            sweep_seconds=_number(env, "SHOP_SWEEP_SECONDS", default=60, least=1),
            gateway_urls={
                folder.name: _url(env, f"SHOP_{folder.name.upper()}_URL", "http", "https")
                for folder in GATEWAY_FOLDERS
            },
            gateway_seconds=_number(env, "SHOP_GATEWAY_SECONDS", default=8, least=1),
            slow_gateway_seconds=_number(env, "SHOP_GATEWAY_SECONDS", default=30, least=1),
            live_gateways=_switch(env, "SHOP_LIVE_GATEWAYS", default=True),
        )

    @property
    def redis_url(self) -> str:
        return self.outside_redis_url or f"unix://{self.valkey_socket}"

    @cached_property
    def valkey_socket(self) -> Path:
        path = self.data_dir / "valkey.sock"
        if len(bytes(path)) <= _LONGEST_SOCKET_PATH:
            return path
        # Named from the secret key, so that no other user of the machine can claim it first.
        name = hashlib.sha256(f"socket:{self.data_dir}:{self.secret_key}".encode()).hexdigest()
        folder = Path(tempfile.gettempdir()) / f"tillside-{name[:20]}"
        folder.mkdir(mode=0o700, exist_ok=True)
        return folder / "valkey.sock"

    @cached_property
    def secret_key(self) -> str:
        path = self.data_dir / "secret.key"
        if not path.exists():
            # Linked into place whole, so processes that start together agree on one key.
            with tempfile.NamedTemporaryFile("w", dir=self.data_dir) as draft:
                draft.write(secrets.token_hex(32))
                draft.flush()
                os.fsync(draft.fileno())
                try:
                    os.link(draft.name, path)
                except FileExistsError:
                    return path.read_text().strip()
        return path.read_text().strip()


def settings() -> Settings:
    found: Settings = current_app.config["SETTINGS"]
    return found


def _data_dir(name: str) -> Path:
    path = Path(name).expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SetupError(f"SHOP_DATA_DIR: cannot use {path}: {error.strerror}.") from None
    if not os.access(path, os.W_OK):
        raise SetupError(f"SHOP_DATA_DIR: {path} is not writable.")
    return path


def _url(env: Mapping[str, str], name: str, *schemes: str) -> str | None:
    if not (url := env.get(name, "").strip()):
        return None
    try:
        parts: SplitResult = urlsplit(url)
        parts.port  # noqa: B018  (raises on a port that is no number)
    except ValueError:
        raise SetupError(f"{name} is not a valid address: check its host and port.") from None
    if parts.scheme not in schemes:
        raise SetupError(f"{name} must start with {' or '.join(f'{s}://' for s in schemes)}.")
    if not parts.hostname and parts.scheme.startswith(("http", "smtp", "redis")):
        raise SetupError(f"{name} names no host.")
    return url


def _database_url(env: Mapping[str, str]) -> str | None:
    url = _url(env, "DATABASE_URL", "postgresql", "postgres", "postgresql+psycopg", "sqlite")
    if url is None:
        return None
    scheme, _, rest = url.partition("://")
    if scheme != "sqlite":
        return f"postgresql+psycopg://{rest}"
    if rest in ("", "/", "/:memory:"):
        raise SetupError("DATABASE_URL must name a file, such as sqlite:////srv/shop.sqlite3.")
    return f"sqlite:///{Path(rest[1:]).resolve()}"


def _base_url(env: Mapping[str, str]) -> str:
    url = (_url(env, "SHOP_BASE_URL", "http", "https") or "http://127.0.0.1:8000").rstrip("/")
    if urlsplit(url).path:
        raise SetupError("SHOP_BASE_URL must have no path, such as https://shop.example.com.")
    return url


def _switch(env: Mapping[str, str], name: str, *, default: bool) -> bool:
    value = env.get(name, "").strip().lower()
    if value not in ("", "on", "off"):
        raise SetupError(f"{name} must be on or off, not {value!r}.")
    return value == "on" if value else default


def _number(env: Mapping[str, str], name: str, *, default: int, least: int) -> int:
    value = env.get(name, "").strip() or str(default)
    if not value.isdecimal() or int(value) < least:
        raise SetupError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
