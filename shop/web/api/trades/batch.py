"""Runs a batch's operations in order, in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.shops.current import current_shop
from shop.trades import editing
from shop.trades.models import Entry, Trade
from shop.trades.totals import total_up
from shop.web.api.dialects import ApiError, Invalid
from shop.web.api.trades import operations as ops
from shop.web.api.trades.answers import BatchResult, detail_of, read_transactions, transaction_of


def run_batch(batch: ops.Batch, *, source: str) -> BatchResult:
    _check_creates(batch)
    writes = not all(isinstance(step, ops.Read) for step in batch.operations)
    with transaction() if writes else nullcontext():
        return _Run(batch, source).result()


def _check_creates(batch: ops.Batch) -> None:
    wrong, refs = {}, set()
    for index, step in enumerate(batch.operations):
        if isinstance(step, ops.Create):
            if step.data.space_id != current_shop().id:
                wrong[f"operations[{index}].data.space_id"] = "This key has no access to that space"
            if step.ref is not None and step.ref in refs:
                wrong[f"operations[{index}].ref"] = "An earlier operation has this ref"
            refs.add(step.ref)
    if wrong:
        raise Invalid(wrong)


@contextmanager
def _blaming(index: int) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise ApiError(
            500,
            f"Operation {index + 1} failed: {refusal.message}",
            code="BATCH_EXECUTION_ERROR",
            details={"failedOperation": index + 1, "reason": refusal.message},
        ) from None


class _Run:
    def __init__(self, batch: ops.Batch, source: str) -> None:
        self._batch, self._source = batch, source
        self._created: list[Trade] = []
        self._updated: list[Trade] = []
        # Trades known to be changeable, by order id.
        self._open: dict[int, Trade] = {}
        # Trades whose lines have changed, with the last operation that changed them.
        self._untotalled: dict[Trade, int] = {}
        self._mismatches: dict[str, str] = {}
        self._result = BatchResult(
            created=[],
            read=[],
            updated=[],
            deleted=[],
            created_details=[],
            updated_details=[],
            deleted_details=[],
            refs={},
        )

    def result(self) -> BatchResult:
        for index, step in enumerate(self._batch.operations):
            with _blaming(index):
                self._do(index, step)
        if self._mismatches:
            raise Invalid(self._mismatches)
        self._total_up()
        # As they stand at the end, so that a new trade's total counts its details.
        self._result.created = [transaction_of(trade.order, trade) for trade in self._created]
        self._result.updated = [transaction_of(trade.order, trade) for trade in self._updated]
        return self._result

    def _do(self, index: int, step: ops.Step) -> None:
        result = self._result
        match step:
            case ops.Create():
                trade = editing.open_trade(step.data.number, source=self._source)
                editing.describe(trade, step.data.sent())
                self._created.append(trade)
                self._open[trade.order_id] = trade
                if step.ref is not None:
                    result.refs[step.ref] = trade.order_id
            case ops.Read():
                self._total_up()
                result.read += read_transactions(step.ids, with_details=step.with_details)
            case ops.Update():
                editing.describe(trade := self._trade(step), step.data.sent())
                self._updated.append(trade)
            case ops.Delete():
                editing.delete_trade(trade := self._trade(step), source=self._source)
                del self._open[trade.order_id]
                result.deleted.append(trade.order_id)
            case _:
                self._change_details(index, step)

    def _change_details(
        self, index: int, step: ops.CreateDetail | ops.UpdateDetail | ops.DeleteDetail
    ) -> None:
        trade, result = self._trade(step), self._result
        self._untotalled[trade] = index
        match step:
            case ops.CreateDetail():
                entry = editing.add_entry(trade, step.data.sent())
                result.created_details.append(detail_of(entry, trade.order.currency))
                self._check(index, trade, entry)
            case ops.UpdateDetail():
                entry = editing.entry_of(trade, step.detail_id)
                editing.change_entry(entry, step.data.sent())
                result.updated_details.append(detail_of(entry, trade.order.currency))
                self._check(index, trade, entry)
            case ops.DeleteDetail():
                trade.entries.remove(editing.entry_of(trade, step.detail_id))
                db.session.flush()
                result.deleted_details.append(step.detail_id)

    def _trade(self, step: ops.OnTrade) -> Trade:
        order_id = step.id if step.id_ref is None else self._result.refs.get(step.id_ref)
        if order_id is None:
            message = f"Referenced transaction '{step.id_ref}' not found in batch"
            raise ApiError(500, message, code="REFERENCE_ERROR")
        if order_id not in self._open:
            self._open[order_id] = editing.changeable_trade(order_id)
        return self._open[order_id]

    def _check(self, index: int, trade: Trade, entry: Entry) -> None:
        if self._batch.checked:
            for field, message in editing.mismatches(trade, entry).items():
                self._mismatches[f"operations[{index}].data.{field}"] = message

    def _total_up(self) -> None:
        while self._untotalled:
            trade, index = self._untotalled.popitem()
            with _blaming(index):
                total_up(trade, source=self._source)
