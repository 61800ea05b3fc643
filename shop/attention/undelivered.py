"""Mail, texts and webhooks that did not arrive are problems like any other."""

from sqlalchemy import ColumnElement, select

from shop.accounts.roles import Permission
from shop.attention.feeds import ALERT
from shop.attention.problems import Problem, clear_problem, report_problem
from shop.core.scope import first
from shop.outbox.models import Channel, Message, MessageStatus
from shop.outbox.webhooks import Endpoint

# Nobody is mailed about these.
OF_MAIL = "email:"
# About six minutes of trying.
_TRIES_UNTIL_STUCK = 5

# The words never change, so an alert that fails in its turn raises nothing new.
_TROUBLES = {
    (Channel.EMAIL, MessageStatus.FAILED): "Some email could not be sent. See who missed it.",
    (Channel.EMAIL, MessageStatus.PENDING): "Email is not getting out. The shop keeps trying.",
    (
        Channel.SMS,
        MessageStatus.FAILED,
    ): "Some text messages could not be sent. See who missed them.",
    (Channel.WEBHOOK, MessageStatus.FAILED): "Your other system has missed news from this shop.",
    (Channel.WEBHOOK, MessageStatus.PENDING): (
        "Your other system is not taking news from this shop. The shop keeps trying."
    ),
}
_PAGES = {
    Channel.EMAIL: "/admin/mail",
    Channel.SMS: "/admin/mail",
    Channel.WEBHOOK: "/admin/webhooks",
}


def report_undelivered() -> None:
    for (channel, status), text in _TROUBLES.items():
        if first(Message, _in_trouble(channel, status)):
            path = f"{_PAGES[channel]}?status={status}"
            report_problem(f"{channel}:{status}", text, path=path, needs=Permission.MANAGE_SHOP)
        else:
            clear_problem(f"{channel}:{status}")


def report_failure(message: Message) -> None:
    """A fresh failure is news, even to an owner who dismissed the earlier ones."""
    key = f"{message.channel}:{MessageStatus.FAILED}"
    is_news = message.topic != ALERT and first(
        Message, Message.id == message.id, _in_trouble(message.channel, MessageStatus.FAILED)
    )
    if is_news and first(Problem, Problem.key == key, Problem.dismissed_at.is_not(None)):
        clear_problem(key)
    report_undelivered()


def _in_trouble(channel: Channel, status: MessageStatus) -> ColumnElement[bool]:
    found = (Message.channel == channel) & (Message.status == status)
    if status is MessageStatus.PENDING:
        found &= Message.attempts >= _TRIES_UNTIL_STUCK
    if channel is Channel.WEBHOOK:
        found &= Message.recipient.in_(select(Endpoint.url))
    return found
