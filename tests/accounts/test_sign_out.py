from flask.sessions import SecureCookieSessionInterface

from shop.accounts.roles import Role
from tests.support.api import App
from tests.support.shopping import change, new_user, user

COOKIE = {"key": "tillside-vita", "path": "/s/vita"}


def holding(visit, cookie):
    browser = visit()
    browser.client.set_cookie(value=cookie, **COOKIE)
    return browser


def copy_of(visit, browser):
    return holding(visit, browser.client.get_cookie(**COOKIE).value)


def is_signed_in(browser):
    return browser.get("/account").path == "/account"


def sign_out(browser):
    browser.get("/account")
    browser.press("Sign out")


def released_cookie(install, who, device):
    """All that the first release put in a cookie."""
    signer = SecureCookieSessionInterface().get_signing_serializer(install.app)
    user_id = f"{who.uid}:{who.stamp}"
    return signer.dumps({"_permanent": True, "_user_id": user_id, "_fresh": True, "_id": device})


def test_a_copied_cookie_dies_on_sign_out_and_other_devices_stay(vita, visit):
    laptop, phone = visit("admin"), visit("admin")
    copy = copy_of(visit, laptop)
    assert is_signed_in(copy)
    sign_out(laptop)
    assert (is_signed_in(copy), is_signed_in(phone)) == (False, True)
    assert is_signed_in(laptop.sign_in("admin"))
    assert not is_signed_in(copy)


def test_signing_in_over_a_session_ends_it(vita, visit):
    shared = visit("admin")
    copy = copy_of(visit, shared)
    shared.sign_in("customer")
    assert not is_signed_in(copy)


def test_a_cookie_from_the_first_release_works_until_it_signs_out(install, vita, visit):
    laptop, copy, phone = (
        holding(visit, released_cookie(install, user("admin"), device))
        for device in ("laptop", "laptop", "phone")
    )
    assert is_signed_in(copy)
    sign_out(laptop)
    assert (is_signed_in(copy), is_signed_in(phone)) == (False, True)


def test_staff_sign_out_everywhere(install, pocket, visit):
    lost, laptop, app = visit("admin"), visit("admin"), App(install, "admin")
    laptop.get("/admin/security")
    assert "signed out on every phone" in laptop.press("Sign out everywhere")
    assert (is_signed_in(lost), is_signed_in(laptop)) == (False, False)
    assert app.get("/billing-local/submissions/pending").status_code == 401


def test_the_owner_signs_a_colleagues_lost_phone_out(install, vita, visit):
    clerk = new_user("clerk", role=Role.MANAGER)
    lost, older = visit("clerk"), holding(visit, released_cookie(install, clerk, "tablet"))
    theirs = f"/admin/staff/{user('admin').uid}/sign-out"
    assert lost.post(theirs, {"csrf_token": lost.token()}).status == 403
    owner = visit("admin")
    owner.get("/admin/staff")
    page = owner.press("Sign them out everywhere", within=f"form[action*='{clerk.uid}']")
    assert "Clerk is signed out" in page
    assert [is_signed_in(each) for each in (lost, older, owner)] == [False, False, True]


def test_turning_off_a_lost_phones_second_step_signs_it_out(vita, visit):
    clerk = new_user("clerk", role=Role.MANAGER)
    lost, owner = visit("clerk"), visit("admin")
    change(clerk, totp_secret="sealed")
    owner.get("/admin/staff")
    owner.press("Turn off their second step")
    assert not is_signed_in(lost)
