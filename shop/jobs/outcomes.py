class Undeliverable(Exception):
    """The other side did not take the message. Unless `for_good`, it is worth trying again."""

    def __init__(self, reason: str, *, for_good: bool = False) -> None:
        super().__init__(reason)
        self.for_good = for_good


class Unwanted(Exception):
    """Whoever the message was for should no longer have it. That is no failure."""


class AccountRefused(Undeliverable):
    """The fault lies with the sender's account, so no message is to blame or should be given up."""

    def __init__(self, reason: str, *, advice: str) -> None:
        super().__init__(reason)
        self.advice = advice
