"""The keys of Web Push: the shop's own, which signs (RFC 8292), and a browser's (RFC 8291)."""

import base64
import hmac

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from shop.core.scope import scoped_shop_id
from shop.core.settings import settings

CURVE = ec.SECP256R1()
_SECRET_BYTES = 16


def signing_key() -> ec.EllipticCurvePrivateKey:
    """Derived from the install's key, so every machine and every restored backup has the same."""
    seed = hmac.digest(settings().secret_key.encode(), b"push:%d" % scoped_shop_id(), "sha256")
    # One bit short, so that it is always below the order of the curve.
    return ec.derive_private_key((int.from_bytes(seed) >> 1) + 1, CURVE)


def public_key() -> str:
    point = signing_key().public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return base64.urlsafe_b64encode(point).decode().rstrip("=")


def decode_key(text: str) -> bytes:
    return base64.urlsafe_b64decode(text + "=" * (-len(text) % 4))


def can_encrypt_to(key: str, secret: str) -> bool:
    try:
        ec.EllipticCurvePublicKey.from_encoded_point(CURVE, decode_key(key))
        return len(decode_key(secret)) == _SECRET_BYTES
    except ValueError:
        return False
