"""Bytes to text."""

import codecs
import re

import charset_normalizer
from flask_babel import gettext as _

from shop.core.errors import Refusal

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_LATIN_PAGES = [_WESTERN, "cp1250", "cp1254", "mac_roman"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1256", "cp932", "gbk", "cp949"]
# Accented letters come one or two at a time. Whole words of them are another script.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE_BYTES = 64 * 1024


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with `\\n` line ends, and a note if its code page had to be guessed.

    A byte-order mark wins over `encoding`, which is the user's own choice.
    """
    notes = []
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if (name := marked or encoding or _unmarked_unicode(data)) is None:
        name = _likely_code_page(data)
        note = _(
            "The file does not name its encoding and was read as %(encoding)s. "
            "If letters look wrong, save it as CSV UTF-8."
        )
        notes.append(note % {"encoding": name})
    try:
        text = data.decode(name)
    except LookupError:
        raise Refusal(_("There is no encoding called %(name)s.", name=name)) from None
    except UnicodeError as error:
        message = _("Line %(line)d is not valid %(encoding)s text. Save the file as CSV UTF-8.")
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Refusal(message % {"line": line, "encoding": name}) from None
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if _BINARY.search(text):
        raise Refusal(_("This is not a text file. Save it as CSV or xlsx."))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes


def _unmarked_unicode(data: bytes) -> str | None:
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    # Mostly sound UTF-8 is damaged UTF-8: a code page would garble every other letter.
    return "utf-8" if sound >= broken or "\ufffd".encode() in data else None


def _likely_code_page(data: bytes) -> str:
    """Western European, unless another code page reads clearly better."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    if _OTHER_SCRIPT.search(sample):
        other = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_PAGES).best()
        if other is not None:
            return other.encoding
    matches = charset_normalizer.from_bytes(sample, cp_isolation=_LATIN_PAGES)
    if (best := matches.best()) is None:
        return _WESTERN
    western = next((match for match in matches if _WESTERN in match.could_be_from_charset), None)
    if sum(byte > 127 for byte in sample) < 12 and _decodes(sample, _WESTERN):
        return _WESTERN
    if western and western.chaos <= best.chaos + 0.02 and western.coherence >= best.coherence - 0.1:
        return _WESTERN
    return best.encoding


def _decodes(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, "replace")
