"""Reads long forms with files in them without mixing up their fields.

Werkzeug 3.1 reads 64 kB at a time. When a read ends just after a boundary, before that line does,
the boundary and the next field become part of the field before. So no read ends inside such a line.
"""

from typing import IO, Any, cast

from werkzeug.formparser import FormDataParser

# A boundary has at most 70 characters, though some clients send more.
_REST_OF_A_BOUNDARY = 256


class _WholeLines:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def read(self, size: int) -> bytes:
        chunk = self._stream.read(size)
        if chunk and not chunk.endswith(b"\n"):
            chunk += self._stream.readline(_REST_OF_A_BOUNDARY)
        return chunk


class WholeLineParser(FormDataParser):
    def parse(self, stream: IO[bytes], mimetype: str, *more: Any, **named: Any) -> Any:
        if mimetype == "multipart/form-data":
            stream = cast(IO[bytes], _WholeLines(stream))
        return super().parse(stream, mimetype, *more, **named)
