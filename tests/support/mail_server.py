"""A real SMTP server on loopback."""

import socket
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.support.waiting import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class MailServer:
    def __init__(self, **options):
        self.received = []
        self.reply = "250 OK"
        port = free_port()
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
