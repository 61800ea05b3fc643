"""`shop systemd`: the service that runs this install."""

import getpass
import os
import sys
from pathlib import Path

import click

from shop.cli.caddy import Site, find_caddy
from shop.core.errors import SetupError

_STATE = Path("/var/lib/tillside")
# Every Debian has it, and it can do nothing else.
_PLAIN_USER = "www-data"
_MAY_HOLD_PASSWORDS = ("DATABASE_URL", "REDIS_URL", "SMTP_URL")


@click.command()
@click.option("--https", metavar="NAME", help="As for `shop serve`.")
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)
def systemd(*, https: str | None, port: int) -> None:
    """Print a systemd unit for this install. Save it as /etc/systemd/system/tillside.service."""
    site = Site.named(https) if https else None
    if site:
        find_caddy()
    folder = _data_folder()
    command = [_quoted(sys.executable), "-m", "shop", "serve", "--port", str(port)]
    command += ["--https", site.url.removeprefix("https://")] if site else []
    given = {
        name: value for name, value in os.environ.items() if name.startswith("SHOP_") and value
    }
    lines = [
        "[Unit]",
        "Description=Tillside",
        "Wants=network-online.target",
        "After=network-online.target" + " caddy.service" * bool(site),
        *["# Caddy's own service would take the same ports.", "Conflicts=caddy.service"]
        * bool(site),
        "",
        "[Service]",
        f"User={_user_of(folder)}",
        *["StateDirectory=tillside", "StateDirectoryMode=0700"] * (folder == _STATE),
        *(
            f"Environment={_quoted(f'{name}={value}')}"
            for name, value in (given | {"SHOP_DATA_DIR": str(folder)}).items()
        ),
        "# For settings with a password in them, such as DATABASE_URL.",
        "EnvironmentFile=-/etc/tillside.env",
        f"ExecStart={' '.join(command)}",
        *["AmbientCapabilities=CAP_NET_BIND_SERVICE"] * bool(site),
        "# Only the main process gets SIGTERM; it stops its children in order.",
        "KillMode=mixed",
        "Restart=always",
        "",
        "[Install]",
        "WantedBy=multi-user.target",
    ]
    click.echo("\n".join(lines))
    for name in filter(os.environ.get, _MAY_HOLD_PASSWORDS):
        click.echo(f"Put {name} in /etc/tillside.env: every user can read a unit.", err=True)


def _data_folder() -> Path:
    """The one that `shop serve` uses here, if there is one."""
    here = Path(os.environ.get("SHOP_DATA_DIR") or "data/shop").expanduser().resolve()
    return here if os.environ.get("SHOP_DATA_DIR") or here.exists() else _STATE


def _user_of(folder: Path) -> str:
    if folder.exists():
        return folder.owner()
    return _PLAIN_USER if folder == _STATE and os.geteuid() == 0 else getpass.getuser()


def _quoted(text: str) -> str:
    if not text.isprintable():
        raise SetupError(f"{text!r} cannot be written in a unit.")
    return '"{}"'.format(text.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%"))
