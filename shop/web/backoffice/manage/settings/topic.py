from typing import Any, ClassVar

from shop.shops.models import Shop
from shop.web.backoffice.editing.editor import Editor


class Topic(Editor[Shop]):
    """One page of the settings."""

    noun = "settings"
    template = "backoffice/manage/settings.html"
    title: ClassVar[Any]

    def name_of(self, record: Shop) -> str:
        return str(self.title)
