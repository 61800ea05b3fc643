"""What the stand-ins share: routing, a log of requests, and faults to order."""

import json
import re
import traceback
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import count
from threading import Event, Lock
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from tests.support.serving import QuietHandler, serving
from tests.support.waiting import PATIENCE_SECONDS

# The gateway does as asked, and its answer comes after the client has given up.
TIMEOUT = "timeout"


@dataclass
class Call:
    line: str
    headers: Any
    fields: dict


class Refused(Exception):
    def __init__(self, status, code):
        self.status, self.code = status, code


class Loopback:
    routes = ()

    def __enter__(self):
        self.keys_work = True
        self.calls, self.mistakes, self.on_call = [], [], lambda call: None
        self._faults, self._numbers, self._lock, self._closing = [], count(1), Lock(), Event()
        answer = self._answer

        class Handler(QuietHandler):
            def handle_any(self):
                answer(self)

            do_GET = do_POST = do_PATCH = handle_any

        self._open = ExitStack()
        self.url = self._open.enter_context(serving(Handler)).url
        return self

    def __exit__(self, *_details):
        self._closing.set()
        self._open.close()
        assert not self.mistakes, "\n".join(self.mistakes)

    def fail(self, pattern, how):
        """Requests that match fail with that status, or time out, until `recover`."""
        self._faults.append((pattern, how))

    def recover(self):
        self._faults.clear()

    def sent(self, pattern):
        return [call for call in self.calls if re.search(pattern, call.line)]

    def new_id(self, prefix):
        return f"{prefix}{next(self._numbers):06}"

    def _answer(self, request):
        address = urlsplit(request.path)
        body = request.rfile.read(int(request.headers.get("Content-Length", 0))).decode()
        fields = json.loads(body) if body.startswith("{") else dict(parse_qsl(body))
        line = f"{request.command} {address.path}"
        call = Call(line, request.headers, fields | dict(parse_qsl(address.query)))
        self.calls.append(call)
        self.on_call(call)
        fault = next((how for pattern, how in self._faults if re.search(pattern, line)), None)
        try:
            if isinstance(fault, int):
                raise Refused(fault, "injected")
            with self._lock:
                status, answer = 200, self.handle(call)
        except Refused as refused:
            status, answer = refused.status, self.error(refused.code)
        except Exception:
            self.mistakes.append(f"{call}\n{traceback.format_exc()}")
            status, answer = 400, self.error("mistake")
        if fault == TIMEOUT:
            self._closing.wait(PATIENCE_SECONDS)
        kind, text = answer if isinstance(answer, tuple) else ("application/json", None)
        data = (text or json.dumps(answer)).encode()
        with suppress(OSError):
            request.send_response(status)
            request.send_header("Content-Type", kind)
            request.send_header("Content-Length", str(len(data)))
            request.end_headers()
            request.wfile.write(data)

    def handle(self, call):
        if call.line == "GET /favicon.ico":
            raise Refused(404, "not_found")
        for pattern, name in self.routes:
            if match := re.fullmatch(pattern, call.line):
                return getattr(self, name)(call, *match.groups())
        raise AssertionError("no such route")
