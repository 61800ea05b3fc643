"""Connecting a shop to its mail service."""

from dataclasses import asdict, replace
from html import escape
from typing import Any

from flask import flash, request
from wtforms import PasswordField
from wtforms.validators import Length

from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.jobs.mail_accounts import mail_account, release_mail, save_mailing
from shop.jobs.mail_content import Letter
from shop.jobs.outcomes import AccountRefused, Undeliverable
from shop.jobs.smtp import send_through
from shop.outbox.models import Message
from shop.shops.current import current_shop
from shop.shops.mailing import Mailing, Security
from shop.web.backoffice.editing.fields import CountField, PickField
from shop.web.forms import Form, email_field, line_field
from shop.web.sessions import signed_in_user

# Each service's server, and what its owner has to know.
PRESETS = {
    "Gmail": (
        Mailing("smtp.gmail.com"),
        "Use your whole address, and an app password from your Google account.",
    ),
    "Brevo": (
        Mailing("smtp-relay.brevo.com"),
        "Use the login and an SMTP key from Brevo's SMTP page.",
    ),
    "SendGrid": (Mailing("smtp.sendgrid.net", user="apikey"), "The password is an API key."),
    "Mailgun": (
        Mailing("smtp.mailgun.org"),
        "Use your domain's SMTP login. In Europe it is smtp.eu.mailgun.org.",
    ),
    "Amazon SES": (
        Mailing("email-smtp.ap-south-1.amazonaws.com"),
        "Put your own region in the server's name, and use SMTP credentials.",
    ),
}
_SECURITY = {Security.STARTTLS: "STARTTLS, usually port 587", Security.TLS: "TLS, usually port 465"}
# Their owners' rules have other services' mail in their name refused.
_FREE_MAIL = {
    "gmail.com": "gmail",
    "googlemail.com": "gmail",
    "yahoo.com": "yahoo",
    "outlook.com": "outlook",
    "hotmail.com": "outlook",
}


class MailForm(Form):
    host = line_field("Server", most=253, autocapitalize="none", spellcheck="false")
    port = CountField("Port", 1, 65535, required=True)
    security = PickField("Security", _SECURITY.items)
    user = line_field(
        "User name", most=254, optional=True, autocomplete="off", autocapitalize="none"
    )
    password = PasswordField(
        "Password",
        [Length(max=500, message="That is too long.")],
        render_kw={"autocomplete": "new-password"},
    )
    sender = email_field("From address")


def mail_form(*, is_posted: bool) -> Form:
    shop = current_shop()
    start, advice = PRESETS.get(request.args.get("service", ""), (shop.mailing, ""))
    start = replace(start, sender=shop.mailing.sender or shop.contact_email)
    sources: dict[str, Any] = {} if is_posted else {"formdata": None}
    form = MailForm(prefix="mail", data=asdict(start), **sources)
    stored = "Stored. Leave this empty to keep it." if start.sealed_password else ""
    form.password.description = advice or stored
    return form


def save_mail(form: Form) -> None:
    typed = form.data
    password = typed.pop("password") or ""
    save_mailing(Mailing(**typed), password, by=signed_in_user())
    flash("Saved. Send yourself a test to be sure.")


def send_trial_mail() -> None:
    if (account := mail_account()) is None:
        raise Refusal("Save a mail service first.")
    to, words = signed_in_user().email or "", f"Email from {current_shop().name} is working."
    try:
        send_through(
            account, Message(uid=new_uid(), recipient=to), Letter(words, words, escape(words))
        )
    except AccountRefused as refusal:
        raise Refusal(f"{refusal.advice} It said: {str(refusal)[:200]}") from None
    except Undeliverable as failure:
        raise Refusal(f"The test did not go. {str(failure)[:400]}") from None
    release_mail()
    flash(f"A test is on its way to {to}. If it lands in spam, read the advice below.")


def sender_warning() -> str:
    account = mail_account()
    domain = account.sender.rpartition("@")[2] if account else ""
    if account and domain in _FREE_MAIL and _FREE_MAIL[domain] not in account.host:
        return (
            f"Mail from an address at {domain} that goes through another service is often refused. "
            "Send from an address at your own domain."
        )
    return ""
