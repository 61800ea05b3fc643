"""Requests to addresses that a merchant typed. They must not reach the operator's own network."""

import ipaddress
import socket
from collections.abc import Mapping
from dataclasses import dataclass
from time import monotonic
from urllib.parse import urljoin

import urllib3
from urllib3.util import Url, parse_url

from shop.core.settings import settings

_TIMEOUT_SECONDS = 10
_WHOLE_ANSWER_SECONDS = 30
_MOST_REDIRECTS = 3
_NAT64 = ipaddress.ip_network("64:ff9b::/96")


class Unreachable(Exception):
    """The message says why, for the merchant."""


class ForbiddenAddress(Unreachable):
    """Trying again will not help."""


@dataclass(frozen=True)
class Answer:
    status: int
    body: bytes


def is_public(address: str) -> bool:
    ip = ipaddress.ip_address(address)
    if isinstance(ip, ipaddress.IPv6Address):
        embedded = ipaddress.IPv4Address(int(ip) & 0xFFFFFFFF) if ip in _NAT64 else None
        ip = ip.ipv4_mapped or ip.sixtofour or embedded or ip
    return ip.is_global and not ip.is_multicast


def check_address(url: str) -> Url:
    """What can be told without a look-up: the scheme, and a host that is plainly private."""
    try:
        parts = parse_url(url.strip())
    except ValueError:
        parts = Url()
    if parts.scheme not in ("http", "https") or not parts.host:
        raise ForbiddenAddress("The address must start with https:// or http://.")
    try:
        private = not is_public(parts.host.strip("[]"))
    except ValueError:
        private = parts.host.rstrip(".").rpartition(".")[2] == "localhost"
    if private:
        _refuse_private()
    return parts


def send(
    method: str,
    url: str,
    *,
    body: bytes | None = None,
    headers: Mapping[str, str] | None = None,
    most_bytes: int = 4096,
    redirects: bool = True,
) -> Answer:
    """Reads at most `most_bytes` of the answer. Only a GET follows redirects, each one checked."""
    for _hop in range(_MOST_REDIRECTS + 1):
        parts = check_address(url)
        sent = {"Host": parts.netloc or "", "User-Agent": "Tillside", **(headers or {})}
        try:
            with _connection(parts) as pool:
                response = pool.urlopen(
                    method,
                    parts.request_uri,
                    body=body,
                    headers=sent,
                    redirect=False,
                    retries=False,
                    preload_content=False,
                )
                if redirects and method == "GET" and (location := response.get_redirect_location()):
                    url = urljoin(url, location)
                    continue
                return Answer(response.status, _read(response, most_bytes))
        except (OSError, UnicodeError, urllib3.exceptions.HTTPError) as error:
            raise Unreachable(f"No answer from {parts.host} ({type(error).__name__}).") from None
    raise ForbiddenAddress("The address redirects too many times.")


def _connection(parts: Url) -> urllib3.HTTPConnectionPool:
    """Connects to the very address that was checked, so a second look-up cannot swap it."""
    host, secure = (parts.host or "").strip("[]"), parts.scheme == "https"
    port = parts.port or (443 if secure else 80)
    address = checked_ip(host, port)
    if not secure:
        return urllib3.HTTPConnectionPool(address, port, timeout=_TIMEOUT_SECONDS)
    return urllib3.HTTPSConnectionPool(
        address, port, timeout=_TIMEOUT_SECONDS, server_hostname=host, assert_hostname=host
    )


def checked_ip(host: str, port: int) -> str:
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    addresses = [str(entry[4][0]) for entry in sorted(found, key=lambda entry: entry[0])]
    if not all(map(is_public, addresses)):
        _refuse_private()
    return addresses[0]


def _refuse_private() -> None:
    if not settings().private_addresses:
        raise ForbiddenAddress("That is a private address, which this install does not allow.")


def _read(response: urllib3.BaseHTTPResponse, most_bytes: int) -> bytes:
    body, deadline = bytearray(), monotonic() + _WHOLE_ANSWER_SECONDS
    while len(body) < most_bytes and (chunk := response.read1(min(65536, most_bytes - len(body)))):
        if monotonic() > deadline:
            raise TimeoutError
        body += chunk
    response.close()
    return bytes(body)
