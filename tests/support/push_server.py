"""A push service on loopback, with the keys of the one browser that it serves."""

import json
import os
from base64 import urlsafe_b64encode
from contextlib import ExitStack

import http_ece
import jwt
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from shop.attention.push_keys import CURVE, decode_key
from tests.support.serving import QuietHandler, serving


class PushServer:
    def __enter__(self):
        self.status, self._received = 201, []
        self._key, self._secret = ec.generate_private_key(CURVE), os.urandom(16)
        service = self

        class Handler(QuietHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                service._received.append((self.headers, body))
                self.send_response(service.status)
                self.send_header("Content-Length", "0")
                self.end_headers()

        self._open = ExitStack()
        self.url = self._open.enter_context(serving(Handler)).url
        return self

    def __exit__(self, *_details):
        self._open.close()

    @property
    def subscription(self):
        point = self._key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        key, secret = (
            urlsafe_b64encode(each).decode().rstrip("=") for each in (point, self._secret)
        )
        return {"endpoint": f"{self.url}/push/1", "key": key, "secret": secret}

    @property
    def pushes(self):
        return [self._opened(*each) for each in self._received]

    def _opened(self, headers, body):
        token, key = (part.partition("=")[2] for part in headers["Authorization"].split(","))
        signer = ec.EllipticCurvePublicKey.from_encoded_point(CURVE, decode_key(key))
        jwt.decode(token, signer, ["ES256"], audience=self.url)
        assert int(headers["TTL"]) > 0 and len(body) <= 4096
        return json.loads(http_ece.decrypt(body, private_key=self._key, auth_secret=self._secret))
