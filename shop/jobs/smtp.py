"""Hands an email to the mail server."""

import re
import smtplib
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime

from shop.core import clock
from shop.core.outbound import ForbiddenAddress, Unreachable, checked_ip
from shop.core.text import one_line
from shop.jobs.mail_accounts import MailAccount, account_at
from shop.jobs.mail_content import Letter
from shop.jobs.outcomes import AccountRefused, Undeliverable
from shop.outbox.models import Message
from shop.shops.current import current_shop
from shop.shops.mailing import Security

_TIMEOUT_SECONDS = 15
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_SIGN_IN_CODES = (530, 534, 535, 538)
_OVER_QUOTA = re.compile(
    r"5\.4\.5|sending (quota|limit)|daily .{0,20}(quota|limit)|throttling", re.I
)
_BAD_SIGN_IN = "Your mail service refused the user name or password."


class _Pinned(smtplib.SMTP):
    """Connects to the very address that was checked, and verifies the name that was typed."""

    is_guarded = False

    def _get_socket(self, host: str, port: int, timeout: float) -> socket.socket:
        address = checked_ip(host, port) if self.is_guarded else host
        return socket.create_connection((address, port), timeout)


class _Secure(_Pinned):
    def _get_socket(self, host: str, port: int, timeout: float) -> socket.socket:
        plain = super()._get_socket(host, port, timeout)
        return ssl.create_default_context().wrap_socket(plain, server_hostname=host)


def send_letter(url: str, message: Message, letter: Letter) -> None:
    send_through(account_at(url), message, letter)


def send_through(account: MailAccount, message: Message, letter: Letter) -> None:
    mail = _compose(account.sender, message, letter)
    with _session(account) as server:
        server.send_message(mail, to_addrs=[message.recipient])


def try_signing_in(account: MailAccount) -> None:
    with _session(account) as server:
        server.noop()


@contextmanager
def _session(account: MailAccount) -> Iterator[smtplib.SMTP]:
    server = (_Secure if account.security is Security.TLS else _Pinned)(timeout=_TIMEOUT_SECONDS)
    try:
        _open(server, account)
        yield server
        # The message is taken, whatever becomes of the goodbye.
        with suppress(OSError):
            server.quit()
    except smtplib.SMTPRecipientsRefused as error:
        raise _refused(*next(iter(error.recipients.values()))) from None
    except smtplib.SMTPResponseException as error:
        is_sender = isinstance(error, smtplib.SMTPSenderRefused)
        raise _refused(error.smtp_code, error.smtp_error, of_sender=is_sender) from None
    except (OSError, UnicodeError, Unreachable) as error:
        raise _not_reached(account, error) from None
    finally:
        server.close()


def _open(server: _Pinned, account: MailAccount) -> None:
    """Certificates are always checked. Only a server on this machine may go without TLS."""
    server.is_guarded = account.is_guarded
    # As its constructor would. It is the name that STARTTLS verifies.
    server._host = account.host  # type: ignore[attr-defined]
    code, greeting = server.connect(account.host, account.port)
    if code != 220:
        raise smtplib.SMTPConnectError(code, greeting)
    if account.security is Security.STARTTLS:
        server.ehlo()
        if server.has_extn("starttls") or account.host not in _THIS_MACHINE:
            server.starttls(context=ssl.create_default_context())
    if account.user:
        server.login(account.user, account.password)


def _refused(code: int, reply: bytes | str, *, of_sender: bool = False) -> Undeliverable:
    text = f"{code} {reply.decode(errors='replace') if isinstance(reply, bytes) else reply}"
    if code in _SIGN_IN_CODES:
        return AccountRefused(text, advice=_BAD_SIGN_IN)
    if _OVER_QUOTA.search(text):
        return AccountRefused(text, advice="Your mail service's sending limit has been reached.")
    if of_sender and code >= 500 and code != 552:
        return AccountRefused(text, advice="Your mail service does not accept your From address.")
    return Undeliverable(text, for_good=code >= 500)


def _not_reached(account: MailAccount, error: Exception) -> Undeliverable:
    said = str(error) or type(error).__name__
    if isinstance(error, ForbiddenAddress):
        return AccountRefused(said, advice="Your mail server has an address that is not allowed.")
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return AccountRefused(
            said, advice="Your mail server offers no secure sign-in on that port."
        )
    if isinstance(error, ssl.SSLCertVerificationError):
        why = f"The certificate of {account.host} cannot be trusted. Check the server's name."
    elif isinstance(error, ssl.SSLError):
        why = "The port and the kind of security do not go together."
    elif isinstance(error, socket.gaierror | UnicodeError):
        why = f"No server is called {account.host}."
    else:
        why = (
            f"{account.host} does not answer on port {account.port}. Check the port and its "
            "security. Some hosting companies block mail ports, and 2525 may get through."
        )
    return Undeliverable(f"{why} ({said})")


def _compose(sender: str, message: Message, letter: Letter) -> EmailMessage:
    shop, mail = current_shop(), EmailMessage()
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
