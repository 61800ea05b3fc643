"""The commands that keep running: `shop serve` and `shop worker`."""

import click
from sqlalchemy.orm import configure_mappers

from shop.accounts.opening_a_shop import setup_token
from shop.cli.caddy import Site, become_caddy, find_caddy, require_ports
from shop.cli.opening import LAST_ADDRESS, bring_up_to_date, build_app, demo_option
from shop.cli.supervisor import Supervisor, run_apart
from shop.cli.valkey import provide_queue
from shop.cli.web_server import WebServer, listen
from shop.core.errors import SetupError
from shop.core.settings import settings
from shop.demo.fill import demo_sign_ins, fill_demo
from shop.jobs.worker import run_worker
from shop.shops.current import find_shops, shop_url


@click.command()
@click.option("--demo", is_flag=True, help="Run the demo shops, filling them on first start.")
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--workers", type=click.IntRange(1, 64), default=2, show_default=True)
@click.option(
    "--https", metavar="NAME", help="Serve https://NAME through Caddy, with certificates."
)
def serve(*, demo: bool, host: str, port: int, workers: int, https: str | None) -> None:
    """Migrate, then run the web server, the worker and the queue."""
    site = _site(https, host) if https else None
    listener = listen(host, port)
    shown_host = "127.0.0.1" if host in ("0.0.0.0", "::") else host  # noqa: S104
    shown_host = f"[{shown_host}]" if ":" in shown_host else shown_host
    upstream = f"{shown_host}:{listener.getsockname()[1]}"
    address = site.url if site else f"http://{upstream}"
    defaults = {"SHOP_BASE_URL": address} | ({"SHOP_TRUSTED_HOSTS": site.name} if site else {})
    # Caddy is the one proxy, and it throws away what any before it said.
    forced = {"SHOP_BASE_URL": address, "SHOP_PROXIES": "1"} if site else {}
    app = build_app(demo=demo, defaults=defaults, forced=forced)
    data_dir = app.config["SETTINGS"].data_dir
    (data_dir / LAST_ADDRESS).write_text(app.config["SETTINGS"].base_url)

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
        if site:
            supervisor.start("HTTPS server", lambda: become_caddy(site, upstream, data_dir))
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


def _site(name: str, host: str) -> Site:
    site = Site.named(name)
    if host != "127.0.0.1":
        raise SetupError("With --https, leave --host out: only Caddy may reach the shop directly.")
    find_caddy()
    require_ports(site)
    return site


def _welcome(address: str, *, demo: bool) -> str:
    lines = [f"Tillside is running at {address}/ (Ctrl-C stops it)", ""]
    lines += [f"  {shop.name:<16}{shop_url(shop)}" for shop in find_shops()]
    if not find_shops():
        lines += ["Open your shop with this link. It works once.", ""]
        lines += [f"  {settings().base_url}/setup/{setup_token()}"]
    if demo:
        lines += ["", *demo_sign_ins()]
    if not settings().smtp_url and not all(shop.mailing.host for shop in find_shops()):
        lines += ["", "Until a shop sets up email in its back office, its mail is kept there."]
    return "\n".join(lines)
