"""Stand-ins for the three ways to send a text, after each service's documents."""

from base64 import b64encode

from tests.support.gateways.loopback import Loopback, Refused

USER, SECRET = "AC0001", "the-secret-key"


class SmsServer(Loopback):
    routes = (
        ("POST /message", "android"),
        (f"POST /2010-04-01/Accounts/{USER}/Messages.json", "twilio"),
        ("(?:GET|POST) /sendsms", "local"),
    )

    def __enter__(self):
        self.texts, self._ids = [], set()
        return super().__enter__()

    def android(self, call):
        self._require_basic(call)
        assert call.fields["ttl"] > 0
        if call.fields["id"] in self._ids:
            raise Refused(409, "message with such id already exists")
        self._ids.add(call.fields["id"])
        self.texts.append((*call.fields["phoneNumbers"], call.fields["textMessage"]["text"]))
        return {"id": call.fields["id"], "state": "Pending"}

    def twilio(self, call):
        self._require_basic(call)
        assert call.fields["From"]
        self.texts.append((call.fields["To"], call.fields["Body"]))
        return {"sid": self.new_id("SM"), "status": "queued"}

    def local(self, call):
        """Like many, it refuses with a 200, and repeats what it was sent."""
        if call.fields["api_key"] != SECRET:
            return {"error": 405, "msg": f"No account for {call.fields['api_key']}"}
        self.texts.append((f"+{call.fields['to']}", call.fields["msg"]))
        return {"error": 0}

    def error(self, code):
        return {"message": code}

    def _require_basic(self, call):
        if (
            call.headers["Authorization"]
            != f"Basic {b64encode(f'{USER}:{SECRET}'.encode()).decode()}"
        ):
            raise Refused(401, "unauthorized")

    def set_up(self, owner, route, **changes):
        """As the owner would, on the page."""
        fields = {
            "android": {"user": USER, "url": f"{self.url}/message"},
            "twilio": {"user": USER, "sender": "+15005550006", "url": self.url},
            "http": {"url": f"{self.url}/sendsms"},
        }[route]
        owner.get(f"/admin/sending?route={route}&preset=Alpha SMS")
        return owner.press("Save", fields | {"secret": SECRET} | changes, within="#texts")
