"""The commands that keep running: `shop serve` and `shop worker`."""

import click
from sqlalchemy.orm import configure_mappers

from shop.accounts.opening_a_shop import setup_token
from shop.cli.opening import bring_up_to_date, build_app, demo_option
from shop.cli.supervisor import Supervisor, run_apart
from shop.cli.valkey import provide_queue
from shop.cli.web_server import WebServer, listen
from shop.core.settings import settings
from shop.demo.fill import demo_sign_ins, fill_demo
from shop.jobs.worker import run_worker
from shop.shops.current import find_shops, shop_url


@click.command()
@click.option("--demo", is_flag=True, help="Run the demo shops, filling them on first start.")
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--workers", type=click.IntRange(1, 64), default=2, show_default=True)
def serve(*, demo: bool, host: str, port: int, workers: int) -> None:
    """Migrate, then run the web server, the worker and the queue."""
    listener = listen(host, port)
    shown_host = "127.0.0.1" if host in ("0.0.0.0", "::") else host  # noqa: S104
    shown_host = f"[{shown_host}]" if ":" in shown_host else shown_host
    address = f"http://{shown_host}:{listener.getsockname()[1]}"
    app = build_app(demo=demo, defaults={"SHOP_BASE_URL": address})

    def prepare() -> str:
        bring_up_to_date(app)
        with app.app_context():
            if demo:
                fill_demo()
            return _welcome(address, demo=demo)

    # Done once here, instead of by every child on its first request.
    configure_mappers()
    with Supervisor() as supervisor:
        provide_queue(supervisor, app.config["SETTINGS"])
        welcome = run_apart(prepare)
        supervisor.start("web server", lambda: WebServer(app, listener, workers).run())
        supervisor.start("worker", lambda: run_worker(app))
        click.echo(welcome)
        supervisor.watch()


@click.command()
@demo_option
def worker(*, demo: bool) -> None:
    """Run the worker and its scheduler, without the web server."""
    app = build_app(demo=demo)
    with Supervisor() as supervisor:
        run_apart(lambda: bring_up_to_date(app))
        provide_queue(supervisor, app.config["SETTINGS"])
        supervisor.start("worker", lambda: run_worker(app))
        click.echo("The worker is running. Ctrl-C stops it.")
        supervisor.watch()


def _welcome(address: str, *, demo: bool) -> str:
    lines = [f"Tillside is running at {address}/ (Ctrl-C stops it)", ""]
    lines += [f"  {shop.name:<16}{shop_url(shop)}" for shop in find_shops()]
    if not find_shops():
        lines += ["Open your shop with this link. It works once.", ""]
        lines += [f"  {settings().base_url}/setup/{setup_token()}"]
    if demo:
        lines += ["", *demo_sign_ins()]
    if not settings().smtp_url:
        lines += ["", "SMTP_URL is not set: mail is kept in the back office instead of being sent."]
    return "\n".join(lines)
