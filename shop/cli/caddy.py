"""HTTPS through Caddy, which gets and renews the certificates."""

import os
import re
import shutil
import socket
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from shop.core.errors import SetupError

_NAME = re.compile(r"((?:[a-z0-9](?:[a-z0-9-]*[a-z0-9])?\.)*[a-z][a-z0-9-]*)(?::([0-9]{1,5}))?")
_HTTPS_PORT = 443

# Caddy overwrites the three headers that the shop reads, and would pass these others on.
_CADDYFILE = """\
{{
    admin off
    skip_install_trust
    grace_period 2s
    https_port {port}
    on_demand_tls {{
        ask http://{upstream}/certificate-check
    }}
    log {{
        level WARN
        # Those lines hold whole addresses, and an order's is its key.
        exclude http.log.error http.handlers.reverse_proxy admin
    }}
    {local_options}
}}

(shop) {{
    {bind}
    encode gzip
    reverse_proxy {upstream} {{
        header_up -Forwarded
        header_up -X-Real-IP
        header_up -X-Forwarded-Port
        header_up -X-Forwarded-Prefix
    }}
}}

https://{name} {{
    import shop
}}

https:// {{
    tls {{
        on_demand
    }}
    import shop
}}
"""


@dataclass(frozen=True)
class Site:
    name: str
    port: int

    @classmethod
    def named(cls, typed: str) -> Self:
        found = _NAME.fullmatch(typed.lower().removeprefix("https://").rstrip("/"))
        if not found or not 0 < (port := int(found[2] or _HTTPS_PORT)) < 65536:
            raise SetupError("--https takes a host name, such as shop.example.com.")
        return cls(found[1], port)

    @property
    def url(self) -> str:
        return f"https://{self.name}" + f":{self.port}" * (self.port != _HTTPS_PORT)

    @property
    def is_local(self) -> bool:
        """No public authority vouches for such a name, so Caddy's own does."""
        return self.name.rpartition(".")[2] == "localhost"


def find_caddy() -> str:
    if program := shutil.which("caddy"):
        return program
    raise SetupError(
        "--https needs Caddy. On Debian or Ubuntu, run `apt install caddy`. "
        "For other systems, see https://caddyserver.com/docs/install."
    )


def require_ports(site: Site) -> None:
    """Port 80 proves the name to the authority, and sends visitors on to HTTPS."""
    for port in (site.port,) if site.is_local else (site.port, 80):
        try:
            socket.create_server(("127.0.0.1" if site.is_local else "", port)).close()
        except PermissionError:
            raise SetupError(
                f"This user may not listen on port {port}. The unit from `shop systemd` may."
            ) from None
        except OSError:
            raise SetupError(
                f"Port {port} is taken. If that is Caddy's own service, run "
                "`systemctl disable --now caddy`."
            ) from None


def caddyfile(site: Site, upstream: str) -> str:
    return _CADDYFILE.format(
        name=site.name,
        port=site.port,
        upstream=upstream,
        local_options="local_certs\n    auto_https disable_redirects" * site.is_local,
        bind="bind 127.0.0.1" * site.is_local,
    )


def become_caddy(site: Site, upstream: str, data_dir: Path) -> None:
    """Its certificates live in the data folder, so they outlast a restart and a new user."""
    folder = data_dir / "https"
    folder.mkdir(mode=0o700, exist_ok=True)
    (config := folder / "Caddyfile").write_text(caddyfile(site, upstream))
    homes = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(folder))
    arguments = ["caddy", "run", "--config", str(config), "--adapter", "caddyfile"]
    os.execve(find_caddy(), arguments, os.environ | homes)  # noqa: S606
