"""Texts beside their translations, as stored or as just typed."""

from dataclasses import dataclass

from flask_babel import gettext as _
from werkzeug.datastructures import MultiDict

from shop.core.scope import every
from shop.core.text import one_line
from shop.shops.phrases import Phrase, key_of
from shop.web.backoffice.editing.merging import digest
from shop.web.backoffice.languages.texts import Text

_LONGEST_LINE, _LONGEST_TEXT = 300, 100_000


@dataclass
class Entry:
    text: Text
    stored: str
    # What stood here before the text was reworded.
    earlier: str = ""
    typed: str | None = None
    error: str = ""

    @property
    def field(self) -> str:
        return f"text-{digest(self.text.place)}"

    @property
    def shown(self) -> str:
        return f"{digest(self.text.source)} {digest(self.stored)}"

    def read(self, form: MultiDict[str, str]) -> None:
        """Sets `typed` only if this person changed it."""
        source, _space, stored = form.get(f"shown-{self.field}", "").partition(" ")
        typed = form.get(self.field, "").replace("\r\n", "\n").strip()
        typed = typed if self.text.is_long else one_line(typed)
        if self.field not in form or digest(typed) == stored or typed == self.stored:
            return
        self.typed = typed
        most = _LONGEST_TEXT if self.text.is_long else _LONGEST_LINE
        if len(typed) > most:
            self.error = _("Write at most %(most)d characters.", most=most)
        elif source != digest(self.text.source):
            self.error = _("The original was changed meanwhile. Check this, and save again.")
        elif stored != digest(self.stored):
            self.error = _("This was changed to “%(value)s” meanwhile.", value=self.stored[:160])


def entries_for(texts: list[Text], language: str) -> list[Entry]:
    keys, places = [key_of(each.source) for each in texts], [each.place for each in texts]
    wanted = Phrase.source_key.in_(keys) | Phrase.place.in_(places)
    phrases = every(Phrase, Phrase.language == language, wanted, order_by=Phrase.updated_at)
    by_key = {phrase.source_key: phrase.text for phrase in phrases}
    by_place = {phrase.place: phrase.text for phrase in phrases}
    return [
        Entry(text, by_key[key]) if key in by_key else Entry(text, "", by_place.get(text.place, ""))
        for text, key in zip(texts, keys, strict=True)
    ]
