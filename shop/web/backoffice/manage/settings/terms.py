"""The terms that a renewing supply is sold for."""

from decimal import Decimal
from typing import Any

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField
from wtforms import Form as RowForm

from shop.core.errors import Refusal
from shop.shops.models import Shop
from shop.shops.renaming import terms_left_behind
from shop.shops.selling_rules import (
    SupplyTerm,
)
from shop.web.backoffice.editing.fields import (
    CountField,
    LinesField,
    PercentField,
    RowsField,
)
from shop.web.backoffice.editing.subscriber_notes import about_terms
from shop.web.backoffice.manage.settings.topic import Topic
from shop.web.forms import Form


class TermRow(RowForm):
    days = CountField(_l("Days"), 30, 360, required=True)
    discount_percent = PercentField(_l("Percentage off"), blank=Decimal(0))
    recommended = BooleanField(_l("Recommended"))
    features = LinesField(_l("Selling points"), hint=_l("One to a line."))


class TermsForm(Form):
    renewal_notice_days = CountField(
        _l("Days before a delivery that its order is made"), 1, 25, required=True
    )
    supply_terms = RowsField(_l("Supply terms"), TermRow, SupplyTerm)


class _KeptTerms:
    """Remembers a term that is removed, for the supplies that are on it."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop

    @property
    def supply_terms(self) -> tuple[SupplyTerm, ...]:
        return self._shop.supply_terms

    @supply_terms.setter
    def supply_terms(self, typed: tuple[SupplyTerm, ...]) -> None:
        shop = self._shop
        shop.former_terms = terms_left_behind(typed, shop.supply_terms, shop.former_terms)
        shop.supply_terms = typed


class Terms(Topic):
    title, form_class = _l("Supply terms"), TermsForm

    def holder(self, record: Shop, field: str) -> Any:
        return _KeptTerms(record) if field == "supply_terms" else record

    def subscribers(self, record: Shop) -> str:
        return about_terms()

    def finish(self, record: Shop, uploads: Any) -> None:
        days = [term.days for term in record.supply_terms]
        if len(set(days)) < len(days):
            raise Refusal(_("Two terms have the same number of days."))
        if not days or any(each % 30 for each in days):
            raise Refusal(_("Keep at least one term, and make each a multiple of 30 days."))
