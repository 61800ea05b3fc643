"""The page where a shop sets up its email and its text messages."""

from dataclasses import asdict, replace
from datetime import timedelta
from typing import Any

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from wtforms import BooleanField, PasswordField
from wtforms.validators import Length

from shop.accounts.roles import Permission
from shop.core.contact import valid_phone
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.jobs.mail_accounts import save_mailing
from shop.jobs.outcomes import Undeliverable
from shop.jobs.sms_routes import USUAL_URLS, Text
from shop.jobs.texts import send_within_limits
from shop.outbox.texting_setup import save_texting
from shop.shops.current import current_shop
from shop.shops.mailing import Mailing
from shop.shops.texting import NoticeKind, Sending, SmsRoute, Texting
from shop.web.access import requires
from shop.web.backoffice import mail_setup
from shop.web.backoffice.editing.fields import CountField, CountriesField, PickField
from shop.web.backoffice.small_forms import typed
from shop.web.backoffice.sms_presets import PRESETS
from shop.web.forms import Form, chosen, line_field, text_field
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("sending", __name__, url_prefix="/sending")

_ROUTES = {
    SmsRoute.NONE: "No texts",
    SmsRoute.ANDROID: "My Android phone",
    SmsRoute.TWILIO: "Twilio",
    SmsRoute.HTTP: "Another provider",
}
_NOTICES = {
    NoticeKind.PLACED: "An order is placed",
    NoticeKind.PAYMENTS: "A payment is approved, short or rejected",
    NoticeKind.SHIPPED: "A parcel is sent",
    NoticeKind.CHANGES: "An order is changed, cancelled or refunded",
    NoticeKind.PLANS: "Plans, renewals and vouchers",
}
_SENDINGS = {Sending.FORM: "POST, as a form", Sending.JSON: "POST, as JSON", Sending.QUERY: "GET"}


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def show() -> ResponseReturnValue:
    stored = current_shop().texting
    route = chosen(SmsRoute, request.args.get("route")) or stored.route
    start = stored if route is stored.route else Texting(route, USUAL_URLS.get(route, ""))
    start = PRESETS.get(request.args.get("preset", ""), start) if route is SmsRoute.HTTP else start
    limits = {name: getattr(stored, name) for name in ("beside_email", "daily_cap", "countries")}
    is_of_mail = "mail-host" in request.form
    mail = mail_setup.mail_form(is_posted=is_of_mail)
    if is_of_mail and mail.accepted():
        with mail.showing_refusals():
            mail_setup.save_mail(mail)
            return go_to(url_for(".show"))
    sources: dict[str, Any] = {"formdata": None} if is_of_mail else {}
    form = _form(route, has_secret=start is stored and bool(stored.sealed_secret))(
        data=asdict(start) | limits, **sources
    )
    notices = tuple(k for k in NoticeKind if k in request.form.getlist("notice"))
    if not is_of_mail and form.accepted():
        values, kept = form.data, replace(stored, route=route)
        secret = (values.pop("secret", "") or "").strip()
        with form.showing_refusals():
            wanted = kept if route is SmsRoute.NONE else replace(kept, notices=notices, **values)
            save_texting(wanted, secret, by=signed_in_user())
            flash("Saved.")
            return go_to(url_for(".show"))
    form.http_status = max(form.http_status, mail.http_status)
    return form.page(
        "backoffice/sending/page.html",
        mail=mail,
        services=list(mail_setup.PRESETS),
        sender_warning=mail_setup.sender_warning(),
        route=route,
        routes=_ROUTES,
        presets=list(PRESETS),
        notice_names=_NOTICES,
        notices=notices if form.is_submitted() and not is_of_mail else stored.notices,
    )


@blueprint.post("/mail/trial")
@requires(Permission.MANAGE_SHOP)
def mail_trial() -> ResponseReturnValue:
    mail_setup.send_trial_mail()
    return go_to(url_for(".show"))


@blueprint.post("/mail/removal")
@requires(Permission.MANAGE_SHOP)
def remove_mail() -> ResponseReturnValue:
    save_mailing(Mailing(), "", by=signed_in_user())
    flash("That mail service is no longer used.")
    return go_to(url_for(".show"))


@blueprint.post("/trial")
@requires(Permission.MANAGE_SHOP)
def trial() -> ResponseReturnValue:
    shop = current_shop()
    if shop.texting.route is SmsRoute.NONE:
        raise Refusal("Save a way to send texts first.")
    phone = valid_phone(typed("phone", most=40), shop.country)
    try:
        words = f"{shop.name}: texts are working."
        send_within_limits(Text(new_uid(), phone, words, timedelta(minutes=10), code="123456"))
    except Undeliverable as failure:
        raise Refusal(str(failure)) from None
    flash("The provider took it. It should arrive in a moment.")
    return go_to(url_for(".show"))


def _form(route: SmsRoute, *, has_secret: bool) -> type[Form]:
    if route is SmsRoute.NONE:
        return Form
    user, secret, sender = {
        SmsRoute.ANDROID: ("User name", "Password", ""),
        SmsRoute.TWILIO: ("Account SID", "Auth token", "Your Twilio number, or messaging service"),
        SmsRoute.HTTP: ("", "Key", "Sender id or template id"),
    }[route]
    fields: dict[str, Any] = {"user": line_field(user, autocomplete="off")} if user else {}
    fields["secret"] = PasswordField(
        secret,
        [Length(max=500, message="That is too long.")],
        description="Stored. Leave this empty to keep it." if has_secret else "",
        render_kw={"autocomplete": "new-password"},
    )
    if sender:
        fields["sender"] = line_field(sender, optional=route is SmsRoute.HTTP)
    fields["url"] = line_field("Address", most=500)
    if route is SmsRoute.HTTP:
        fields |= _request_fields()
    fields |= {
        "daily_cap": CountField("Most texts in a day", 1, 100_000, required=True),
        "countries": CountriesField(
            "Countries", blank=(), hint="Codes such as BD, IN. Empty is your own."
        ),
        "beside_email": BooleanField("Also text customers who gave an email"),
    }
    return type("TextingForm", (Form,), fields)


def _request_fields() -> dict[str, Any]:
    hint = (
        "{text} or {code}; the number as {to} +88017…, {digits} 88017…, {national} 017… or "
        "{subscriber} 17…; and {secret}, {sender} and {id}. With no {text}, only codes are sent."
    )
    return {
        "sending": PickField("Sent by", _SENDINGS.items),
        "fields": text_field("Fields", most=2000, optional=False, rows=4, hint=hint),
        "headers": text_field("Headers", most=1000),
        "good_answer": line_field("A good answer has", optional=True, hint="Such as error=0."),
    }
