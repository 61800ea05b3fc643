import pytest

from shop.operations.book_checks import discrepancies
from tests.support.meals import (
    set_clock,
    subscribe,
)
from tests.support.shopping import user


@pytest.fixture(autouse=True)
def _on_monday_morning(tiffin, time, request):
    set_clock(time, 6)
    yield
    assert "lock removed" in request.node.name or list(discrepancies()) == []


@pytest.fixture
def me():
    subscribe()
    return user("customer")
