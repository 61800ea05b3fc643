"""`shop import …`"""

import click


@click.group("import")
def importing() -> None:
    """Read a file into a shop."""
