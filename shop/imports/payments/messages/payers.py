"""Who paid, and where the part of a message that the payer can write begins."""

import re

ADDRESS = re.compile(r"(?<![\w.-])[\w.-]{1,256}@[a-z][a-z0-9]*", re.IGNORECASE)
# After these the payer may type anything.
REMARK = re.compile(r"\b(?:remarks?|note|msg|message|comment|purpose)\b ?[:-]", re.IGNORECASE)
WALLET_REMARK = re.compile(r"\bRef(?:erence)?\b[:. ]*", re.IGNORECASE)

_PAYER_BEGINS = re.compile(
    # Not bKash's "from iBanking of Tk", Rocket's "from A/C: ***123 Tk" or "credited by Rs".
    r"\b(?:from|frm)\b(?! iBanking of| A/C: ?[*\d]+ ?Tk)"
    r"|\bby\b(?![ :]*(?:(?:Rs|INR|Tk|BDT|UPI|IMPS|NEFT|RTGS|transfer)(?![a-z])|[₹৳]|\d[\d,]*[. ]))"
    r"|\b(?:sender|uddokta|customer|remitter|payer) ?:(?! ?(?:your|Rs|INR|a/c))"
    rf"|\b(?:info|desc|narration)\b|{REMARK.pattern}"
    r"|\b(?:UPI|NEFT|IMPS|RTGS)(?: Cr)? ?[/*-] ?(?=[a-z])",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"\b(?:from|sender|uddokta|customer)\b[ :]*(?:(?:\w+ ){0,2}A/C[ :]*)?"
    r"(\+?[\d*X]{4,20})(?![\w@])",
    re.IGNORECASE,
)
_NAME = re.compile(
    r"\b(?:from|by) (?!(?:an? )?(?:a/c|acc|VPA|UPI|IMPS|NEFT|RTGS|Rs|INR|transfer|you|mobile))"
    r"([a-z][a-z ]{1,60}?)(?= ?[.;,(]| (?:on|ref\w*|thru|through|via|UPI|UTR|in|to|is|has)\b|$)",
    re.IGNORECASE,
)
_NAME_IN_NARRATION = re.compile(r"/\d{12}/([A-Za-z][A-Za-z ]{1,60})")


def payer_begins(text: str) -> int:
    """Everything before this place is the provider's own wording."""
    found = (_PAYER_BEGINS.search(text), ADDRESS.search(text))
    return min((each.start() for each in found if each), default=len(text))


def payer_in(text: str, currency: str) -> str:
    if currency == "BDT":
        number = _NUMBER.search(WALLET_REMARK.split(text)[0])
        return number[1] if number else ""
    text = REMARK.split(text)[0]
    narration = _NAME_IN_NARRATION.search(text)
    text = text[: narration.start()] if narration else text
    for address in ADDRESS.finditer(text):
        if not re.search(
            r"\b(?:(?<!linked )to|your)(?: VPA)? $", text[: address.start()], re.IGNORECASE
        ):
            return address[0]
    name = _NAME.search(text) or narration
    return name[1].strip() if name else ""
