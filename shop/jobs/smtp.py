"""Hands an email to the mail server."""

import smtplib
import ssl
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime, parseaddr
from urllib.parse import parse_qs, unquote, urlsplit

from shop.core import clock
from shop.core.settings import settings
from shop.core.text import one_line
from shop.jobs.mail_content import Letter
from shop.jobs.outcomes import Undeliverable
from shop.outbox.models import Message
from shop.shops.current import current_shop

_TIMEOUT_SECONDS = 15
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


def send_letter(url: str, message: Message, letter: Letter) -> None:
    mail = _compose(message, letter)
    try:
        with _connect(url) as server:
            server.send_message(mail, to_addrs=[message.recipient])
    except smtplib.SMTPRecipientsRefused as error:
        code, reply = error.recipients[message.recipient]
        raise _refused(code, reply) from None
    except smtplib.SMTPResponseException as error:
        raise _refused(error.smtp_code, error.smtp_error) from None
    except OSError as error:
        raise Undeliverable(str(error) or type(error).__name__) from None


def _refused(code: int, reply: bytes | str) -> Undeliverable:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return Undeliverable(f"{code} {text}", for_good=code >= 500)


def _connect(url: str) -> smtplib.SMTP:
    """Certificates are always checked. Only a server on this machine may go without TLS."""
    parts = urlsplit(url)
    host = parts.hostname or ""
    tls = ssl.create_default_context()
    server: smtplib.SMTP
    if parts.scheme == "smtps":
        server = smtplib.SMTP_SSL(host, parts.port or 465, timeout=_TIMEOUT_SECONDS, context=tls)
    else:
        server = smtplib.SMTP(host, parts.port or 587, timeout=_TIMEOUT_SECONDS)
    try:
        if parts.scheme == "smtp" and parse_qs(parts.query).get("tls") != ["off"]:
            server.ehlo()
            if server.has_extn("starttls") or host not in _THIS_MACHINE:
                server.starttls(context=tls)
        if parts.username:
            server.login(unquote(parts.username), unquote(parts.password or ""))
    except BaseException:
        server.close()
        raise
    return server


def _compose(message: Message, letter: Letter) -> EmailMessage:
    shop = current_shop()
    sender = parseaddr(settings().mail_from or shop.contact_email or "shop@localhost")[1]
    mail = EmailMessage()
    mail["From"] = Address(_inert(shop.name), addr_spec=sender)
    mail["To"] = message.recipient
    mail["Subject"] = _inert(letter.subject)
    mail["Date"] = format_datetime(clock.now())
    # The same on every attempt, so that a mailbox can drop a repeat.
    mail["Message-ID"] = f"<{message.uid}@{sender.rpartition('@')[2]}>"
    mail["Auto-Submitted"] = "auto-generated"
    if shop.contact_email:
        mail["Reply-To"] = shop.contact_email
    mail.set_content(letter.text, cte="quoted-printable")
    mail.add_alternative(letter.html, subtype="html", cte="quoted-printable")
    return mail


def _inert(text: str) -> str:
    """A header would decode "=?…?=" as an encoded word, which can hide a line break."""
    return one_line(text).replace("=?", "= ?")
