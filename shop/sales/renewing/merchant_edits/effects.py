"""One thing that an edit does, in words for staff."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Effect:
    # With braces for the count and its noun.
    sentence: str
    noun: str
    refused: bool = False
    # Tells apart two states that read the same, such as one price and another.
    state: object = None

    def on(self, count: int) -> str:
        return self.sentence.replace("{}", counted(count, self.noun), 1)


def counted(count: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{count} {noun if count == 1 else plural}"
