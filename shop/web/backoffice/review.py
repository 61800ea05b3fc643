"""The queue of payments that customers say they have made."""

from collections.abc import Callable

from flask import Blueprint, abort, flash, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import ngettext

from shop.accounts.roles import Permission
from shop.core.errors import Refusal
from shop.core.paging import page_of
from shop.core.scope import every, one
from shop.payments.models import Claim
from shop.payments.review_queue import twins_of, waiting_claims
from shop.payments.screenshots import screenshot_path
from shop.payments.transaction_ids import looks_unusual
from shop.reconciliation.bulk_approval import approve_plain_claims
from shop.reconciliation.evidence import evidence_for
from shop.sales.paying.claims import approve_claim, reject_claim
from shop.web.access import requires
from shop.web.backoffice.listing import PAGE_SIZE, search_text
from shop.web.backoffice.small_forms import reason_for_customer
from shop.web.labels import label
from shop.web.responses import go_to, page_number, referring_page, wants_fragment
from shop.web.sessions import signed_in_user

blueprint = Blueprint("review", __name__)
blueprint.add_app_template_global(looks_unusual)
blueprint.add_app_template_global(evidence_for)


@blueprint.get("/payments")
@requires(Permission.REVIEW_PAYMENTS)
def queue() -> ResponseReturnValue:
    page = page_of(waiting_claims(search_text()), page_number(), PAGE_SIZE)
    return render_template(
        "backoffice/payments/queue.html",
        page=page,
        twins=twins_of(page.rows),
        evidence=evidence_for(page.rows),
        searchable=True,
        selectable=True,
    )


@blueprint.post("/payments/approvals")
@requires(Permission.REVIEW_PAYMENTS)
def approve_many() -> ResponseReturnValue:
    if not (claims := every(Claim, Claim.uid.in_(request.form.getlist("claim")))):
        raise Refusal(_("Select the payments to approve first."))
    left = approve_plain_claims(claims, by=signed_in_user())
    if approved := len(claims) - len(left):
        flash(ngettext("%(num)d payment approved.", "%(num)d payments approved.", approved))
    if left:
        orders = ", ".join(claim.order.label for claim in left)
        flash(_("Left for a closer look: %(orders)s.", orders=orders), "warning")
    return go_to(referring_page(url_for(".queue")))


@blueprint.post("/payments/<uid>/approval")
@requires(Permission.REVIEW_PAYMENTS)
def approve(uid: str) -> ResponseReturnValue:
    return _decide(uid, lambda claim: approve_claim(claim, by=signed_in_user()))


@blueprint.post("/payments/<uid>/rejection")
@requires(Permission.REVIEW_PAYMENTS)
def reject(uid: str) -> ResponseReturnValue:
    def with_reason(claim: Claim) -> None:
        reject_claim(claim, by=signed_in_user(), reason=reason_for_customer(most=500))

    return _decide(uid, with_reason)


@blueprint.get("/payments/<uid>/screenshot")
@requires(Permission.REVIEW_PAYMENTS)
def screenshot(uid: str) -> ResponseReturnValue:
    path = screenshot_path(one(Claim, Claim.uid == uid).screenshot or abort(404))
    response = send_file(path if path.exists() else abort(404), "image/webp")
    response.headers["Cache-Control"] = "private, no-store"
    return response


def _decide(uid: str, decide: Callable[[Claim], object]) -> ResponseReturnValue:
    claim, refusal = one(Claim, Claim.uid == uid), None
    try:
        decide(claim)
    except Refusal as refused:
        if not wants_fragment():
            raise
        refusal = refused
    if wants_fragment():
        return render_template(
            "backoffice/payments/_decided.html",
            claim=claim,
            twins=twins_of([claim]),
            refusal=refusal,
        )
    flash(f"{claim.order.label}: {label(claim.status)}")
    return go_to(referring_page(url_for(".queue")))
