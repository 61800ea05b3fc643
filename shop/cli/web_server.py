"""gunicorn, on a socket that was bound beforehand."""

import os
import socket
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication

from shop.core.errors import SetupError

_THREADS = 4


def listen(host: str, port: int) -> socket.socket:
    """Bound first, so that a taken port is the first and only thing said."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        raise SetupError(
            f"Cannot listen on {host} port {port}: {reason}. Choose another --port or --host."
        ) from None


class WebServer(BaseApplication):
    def __init__(self, app: Flask, listener: socket.socket, workers: int) -> None:
        self._app = app
        self._options = {
            "bind": f"fd://{listener.fileno()}",
            "workers": workers,
            "worker_class": "gthread",
            "threads": _THREADS,
            "graceful_timeout": 2,
            "loglevel": "warning",
            "control_socket_disable": True,
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return self._app
