class Undeliverable(Exception):
    """The other side did not take the message. Unless `for_good`, it is worth trying again."""

    def __init__(self, reason: str, *, for_good: bool = False) -> None:
        super().__init__(reason)
        self.for_good = for_good


class Unwanted(Exception):
    """Whoever the message was for should no longer have it. That is no failure."""
