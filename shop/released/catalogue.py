from shop.core.text import fold


def searchable(title: str, summary: str | None) -> str:
    """What the first release searched in."""
    return fold(f"{title} {summary or ''}")[:600]
