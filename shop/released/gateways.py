"""Tables of the first release whose facts each gateway now declares for itself."""

from shop.payments.providers import GATEWAYS

KEYS = {key: gateway.setup.keys for key, gateway in GATEWAYS.items()}
HAS_SANDBOX = tuple(key for key, gateway in GATEWAYS.items() if gateway.setup.has_sandbox)
