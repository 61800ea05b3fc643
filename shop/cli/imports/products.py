"""`shop import products`"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from shop.cli.imports.columns import asking_for_columns, column_option
from shop.cli.opening import demo_option, open_shop, shop_option
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.imports.products.columns import AS_HEADED, FIELDS, NOTHING, OPTION, guess_columns
from shop.imports.products.drafts import ProductFile
from shop.imports.products.planning import Change, Plan, plan_import
from shop.imports.products.reading import product_table, read_product_table
from shop.imports.products.report import report_of, variant_line
from shop.imports.products.uploads import remembered_columns
from shop.imports.products.writing import import_products
from shop.imports.tables import read_limited
from shop.imports.tables.mapping import NeedsMapping, chosen_columns


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@shop_option
@click.option("--dry-run", is_flag=True, help="Show what would change, and change nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--pictures", is_flag=True, help="Have the worker fetch the picture addresses.")
@column_option(FIELDS)
@click.option("--encoding", help="For a CSV file that is not Unicode, such as cp1250.")
@demo_option
def products(
    file: Path,
    slug: str,
    encoding: str | None,
    *,
    columns: tuple[str, ...],
    dry_run: bool,
    as_json: bool,
    pictures: bool,
    demo: bool,
) -> None:
    """Add and update products from a Shopify or WooCommerce export, or a plain sheet.

    With any problem in the file, nothing is imported and the exit status is 1.
    """
    with open_shop(slug, demo=demo) as shop:
        try:
            with file.open("rb") as stream:
                drafts = _read(read_limited(stream), encoding, columns)
        except Refusal as refusal:
            if as_json:
                problem = {"row": 0, "message": refusal.message}
                _print({"products": [], "problems": [problem], "warnings": [], "imported": False})
            raise
        if dry_run:
            plan = plan_import(drafts)
        else:
            plan = import_products(drafts, file.name, with_pictures=pictures)
        imported = not dry_run and not plan.problems
        if as_json:
            _print(_as_json(plan, shop.currency) | {"imported": imported})
        else:
            _describe(plan, imported=imported)
    if plan.problems:
        raise SystemExit(1)


def _read(data: bytes, encoding: str | None, choices: tuple[str, ...]) -> ProductFile:
    table = product_table(data, encoding)
    columns = remembered_columns(table)
    if chosen := chosen_columns(table, choices, list(FIELDS)):
        moved = set(chosen.values()) - {OPTION, AS_HEADED}
        kept = (NOTHING if holds in moved else holds for holds in columns or guess_columns(table))
        columns = tuple(chosen.get(index, holds) for index, holds in enumerate(kept))
    try:
        return read_product_table(table, columns)
    except NeedsMapping as unclear:
        raise asking_for_columns(unclear, table, "title") from None


def _print(result: dict[str, Any]) -> None:
    click.echo(json.dumps(result, indent=2))


def _as_json(plan: Plan, currency: str) -> dict[str, Any]:
    def variant(change: Change) -> dict[str, Any]:
        line = variant_line(change)
        price, options = str(Money(line.price, currency)), change.after.get("options", {})
        return {"sku": line.sku, "price": price, "stock": line.stock, "options": options}

    return {
        "products": [
            {
                "title": product.after["title"],
                "outcome": product.outcome,
                "variants": [variant(change) for change in product.variants],
            }
            for product in plan.products
        ],
        "problems": [asdict(problem) for problem in plan.problems],
        "warnings": [asdict(warning) for warning in plan.warnings],
    }


def _describe(plan: Plan, *, imported: bool) -> None:
    for kind, messages in (("warning", plan.warnings), ("problem", plan.problems)):
        for each in sorted(messages, key=lambda each: each.row):
            click.echo(f"Row {each.row}, {kind}: {each.message}", err=True)
    report = report_of(plan)
    click.echo(
        f"Products: {report.new} new, {report.changed} changed, {report.unchanged} unchanged. "
        f"Variants: {report.variants}. Problems: {report.problem_count}."
    )
    click.echo("Imported." if imported else "Nothing was imported.")
