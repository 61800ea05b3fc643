from collections.abc import Collection

from shop.audit import log as audit
from shop.core.db import db
from shop.core.transactions import transaction
from shop.shops.current import current_shop
from shop.shops.languages import LANGUAGES
from shop.shops.models import Shop


@transaction()
def offer_languages(codes: Collection[str], *, by: audit.Actor) -> None:
    """Translations into one that is dropped are kept, in case it comes back."""
    shop = db.session.get_one(Shop, current_shop().id)
    shop.other_languages = tuple(code for code in LANGUAGES if code in (*codes, shop.language))
    audit.record("settings.changed", "Languages", by=by, offered=", ".join(shop.other_languages))
