from datetime import timedelta

import jwt
import pyotp
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from shop.accounts.models import User
from shop.accounts.recovery import change_password
from shop.accounts.second_step import enrol, new_secret
from shop.core import clock
from shop.core.scope import every, one
from shop.demo.fill import PASSWORD
from tests.support.api import App, loopback_server, refusal
from tests.support.shopping import change_shop, new_user, user

STATUS = "/billing-local/status"
PENDING = "/billing-local/submissions/pending"
PROJECT = "pocket-app"
GOOGLE, STRANGER = (rsa.generate_private_key(65537, 2048) for _each in range(2))


def test_registering_and_signing_in_give_tokens(install, pocket):
    app, ada = App(install), {"email": "Ada@example.com", "password": "long enough", "name": "Ada"}
    for path in ("register", "login"):
        token = app.post(f"/api/auth/{path}", ada).json["access_token"]
        assert App(install, token=token).get(STATUS).status_code == 200
    assert app.post("/api/auth/register", ada).status_code == 409
    assert (
        app.post("/api/auth/register", ada | {"password": "x"}).json["errors"][0]["field"]
        == "password"
    )
    statuses = [
        app.post("/api/auth/login", ada | {"password": "no"}).status_code for _ in range(11)
    ]
    assert statuses == [401] * 10 + [429]


def test_a_token_expires_and_dies_with_the_password(install, pocket, time):
    customer, admin = App(install, "customer"), App(install, "admin")
    time.shift(timedelta(hours=13))
    assert (customer.get(STATUS).status_code, admin.get(STATUS).status_code) == (200, 401)
    change_password(user("customer"), PASSWORD, "another password")
    assert refusal(customer.get(STATUS)) == (401, "Unauthorized")


def sign_in_as_admin(install, **more):
    credentials = {"email": "admin@example.com", "password": PASSWORD}
    return App(install).post("/api/auth/login", credentials | more)


def enrol_admin():
    """Gives the authenticator's next code, and the recovery codes."""
    phone = pyotp.TOTP(new_secret())
    recovery_codes = enrol(user("admin"), phone.secret, phone.at(clock.now()))
    return phone.at(clock.now() + timedelta(seconds=30)), recovery_codes


def test_staff_with_a_second_step_send_a_code_that_works_once(install, pocket):
    code, recovery_codes = enrol_admin()
    asked = (401, "Send the code from your authenticator app as `code`.")
    wrong = (401, "That code is wrong, or has been used.")
    assert refusal(sign_in_as_admin(install)) == asked
    assert refusal(sign_in_as_admin(install, code=None)) == asked
    assert refusal(sign_in_as_admin(install, code="wrong")) == wrong
    assert sign_in_as_admin(install, code=code, password="no").status_code == 401
    for good in (code, recovery_codes[0]):
        token = sign_in_as_admin(install, code=good).json["access_token"]
        assert App(install, token=token).get(PENDING).status_code == 200
        assert refusal(sign_in_as_admin(install, code=good)) == wrong


def test_staff_who_have_yet_to_enrol_are_told_so_and_act_only_as_customers(install, pocket):
    change_shop(require_totp=True)
    early = App(install, token=sign_in_as_admin(install).json["access_token"])
    assert early.get(STATUS).status_code == 200
    assert refusal(early.get(PENDING)) == (
        403,
        "This shop requires a second sign-in step. Set it up in the back office first.",
    )
    assert refusal(App(install, "customer").get(PENDING)) == (403, "Forbidden resource")
    code, _recovery_codes = enrol_admin()
    assert early.get(PENDING).status_code == 401
    token = sign_in_as_admin(install, code=code).json["access_token"]
    assert App(install, token=token).get(PENDING).status_code == 200


def test_the_shop_comes_from_the_address_the_header_or_the_token(install, pocket):
    root = App(install, root="")
    assert len(root.get("/pricing", headers={"X-Company-Hash": "pocket"}).json) == 2
    assert refusal(root.get("/pricing", headers={"X-Company-Hash": "abc"})) == (
        404,
        "Shop not found",
    )
    assert root.get("/pricing").status_code == 400
    assert App(install, "customer", root="").get(STATUS).status_code == 200


@pytest.fixture
def firebase(install, pocket, request):
    jwk = jwt.algorithms.RSAAlgorithm.to_jwk(GOOGLE.public_key(), as_dict=True) | {"kid": "one"}
    change_shop(firebase_project=PROJECT)

    def app(key=GOOGLE, kid="one", **changes):
        now = int(clock.now().timestamp())
        times = {"iat": -60, "auth_time": -60, "exp": 3000}
        claims = {"iss": f"https://securetoken.google.com/{PROJECT}", "aud": PROJECT, "sub": "u1"}
        claims |= times | changes
        claims = {k: now + v if k in times else v for k, v in claims.items() if v is not None}
        return App(install, token=jwt.encode(claims, key, "RS256", {"kid": kid}))

    with loopback_server(lambda _headers, _body: (200, {"keys": [jwk]})) as url:
        install.configure(SHOP_FIREBASE_KEYS_URL=url)
        yield app


def test_a_phone_only_user_gets_one_account_and_can_order(firebase):
    app = firebase(phone_number="+8801712345678")
    plan = {"planId": app.get("/pricing").json[1]["id"], "duration": "monthly"}
    assert app.post("/billing-local/drafts", plan).status_code == 201
    assert app.get("/billing-local/history").json["meta"]["total"] == 1
    (account,) = every(User, User.firebase_uid == "u1")
    assert (account.phone, account.email) == ("+8801712345678", None)


@pytest.mark.parametrize(
    "fault",
    [
        {"key": STRANGER},
        {"kid": "two"},
        {"aud": "other-app"},
        {"iss": "https://securetoken.google.com/other-app"},
        {"exp": -60},
        {"iat": 600},
        {"auth_time": 600},
        {"auth_time": None},
        {"sub": ""},
        {"sub": "u" * 129},
    ],
)
def test_a_faulty_firebase_token_is_refused(firebase, fault):
    assert firebase(**fault).get(STATUS).status_code == 401


def test_a_shop_without_a_project_takes_no_firebase_tokens(firebase):
    change_shop(firebase_project="")
    assert firebase().get(STATUS).status_code == 401


def test_missing_keys_are_an_outage_and_not_a_bad_token(install, firebase):
    with loopback_server(lambda _headers, _body: (500, {})) as url:
        install.configure(SHOP_FIREBASE_KEYS_URL=url)
        assert firebase().get(STATUS).status_code == 503


def test_only_a_verified_email_joins_an_account(firebase):
    firebase(email="customer@example.com", email_verified=False).get(STATUS)
    assert (user("customer").firebase_uid, one(User, User.firebase_uid == "u1").email) == (
        None,
        None,
    )
    firebase(sub="u2", email="Customer@example.com", email_verified=True).get(STATUS)
    assert user("customer").firebase_uid == "u2" and user("customer").password_hash


def test_whoever_registered_an_address_without_proof_loses_it_to_its_owner(install, firebase):
    earlier = App(install, new_user("ada"))
    firebase(email="ada@example.com", email_verified=True).get(STATUS)
    assert (earlier.get(STATUS).status_code, user("ada").password_hash) == (401, None)


def test_firebase_never_opens_a_staff_account(firebase):
    app = firebase(email="admin@example.com", email_verified=True)
    assert app.get("/billing-local/submissions/pending").status_code == 403
    assert user("admin").firebase_uid is None
