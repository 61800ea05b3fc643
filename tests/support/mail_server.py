"""A real SMTP server on loopback."""

import socket
import ssl
from email import message_from_bytes, policy

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.waiting import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class MailServer:
    def __init__(self, **options):
        self.received = []
        self.reply = "250 OK"
        port = self.port = free_port()
        self.url = f"smtp://127.0.0.1:{port}"
        self._controller = Controller(self, hostname="127.0.0.1", port=port, **options)

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_details):
        self._controller.stop()

    async def handle_DATA(self, _server, _session, envelope):
        if self.reply.startswith("250"):
            self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return self.reply

    def wait_for(self, subject):
        return wait_for(lambda: next((m for m in self.received if subject in m["Subject"]), None))


def plain_text(message):
    return message.get_body(("plain",)).get_content()


def secured(tmp_path, password="the password"):
    """Options for a server that wants STARTTLS and a sign-in, and the file that vouches for it."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("localhost").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "mail-authority.pem")

    def check(_server, _session, _envelope, _mechanism, given):
        return AuthResult(success=given.password.decode() == password, handled=False)

    options = {"tls_context": context, "authenticator": check, "auth_required": True}
    return options, str(tmp_path / "mail-authority.pem")
