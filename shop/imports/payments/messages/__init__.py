"""Reading the messages that wallets and banks send when money comes in.

A message is read by its parts, whatever their order. The payer writes some of it: a name, an
address, a note. So the direction and the amount count only where they stand before any of that,
and an id only where the payer cannot have put it. What falls short is `Unclear`, for staff.
"""

from shop.imports.payments.messages.guesses import Guess, Unclear
from shop.imports.payments.messages.reading import LONGEST_MESSAGE, read_message
from shop.imports.payments.messages.splitting import looks_like_messages, read_messages

__all__ = [
    "LONGEST_MESSAGE",
    "Guess",
    "Unclear",
    "looks_like_messages",
    "read_message",
    "read_messages",
]
