import os
import shutil
import subprocess
from urllib.parse import urlsplit

import pytest

from shop.cli.caddy import Site, caddyfile
from shop.core.db import db
from shop.core.scope import first
from shop.jobs.sweep import sweep
from shop.outbox.models import Message
from shop.shops.current import find_shop, shop_url
from shop.shops.models import Shop
from tests.support.mail_server import free_port
from tests.support.server import Server, environment, run_shop
from tests.support.shopping import buy, change_shop, goods
from tests.support.waiting import wait_for


def links_lead_to():
    return urlsplit(shop_url(find_shop(Shop.slug == "vita"))).hostname


def ask_for(owner, name):
    owner.get("/admin/settings")
    return owner.press("Save", host=name)


def test_a_name_is_in_links_only_once_it_has_reached_the_shop_and_older_ones_go_on(vita, visit):
    owner, stranger = visit("admin"), visit()

    def is_allowed(name):
        return stranger.client.get(f"/certificate-check?domain={name}").status_code == 200

    for name, until_then in (("one.localhost", "localhost"), ("two.localhost", "one.localhost")):
        assert not is_allowed(name)
        check = ask_for(owner, name).soup.select_one(".notice a[href*=reached]")["href"]
        assert is_allowed(name) and "Vitamin D3" in stranger.get(f"http://{name}/")
        assert stranger.get(f"http://{name}/reached?proof=guess").status == 404
        assert links_lead_to() == until_then and "not in your links yet" in owner.get(
            "/admin/today"
        )
        assert "reaches this shop" in stranger.get(check) and links_lead_to() == name
    assert "Vitamin D3" in stranger.get("http://one.localhost/") and is_allowed("one.localhost")
    assert "in use" in ask_for(visit("admin", slug="pocket"), "one.localhost")
    ask_for(owner, "")
    assert links_lead_to() == "localhost" and not is_allowed("one.localhost")


def test_the_checklist_and_the_doctor_give_the_same_list(install, vita, visit, smtp):
    live = {"SHOP_BASE_URL": "https://localhost", "SMTP_URL": smtp.url}
    owner = visit("admin")

    def to_do():
        rows = owner.get("/admin/start").soup.select("#health li")
        return [row.strong.text for row in rows if row.select_one(".is-warning")]

    def to_mend(**more):
        done = run_shop(
            environment(install.settings.data_dir, **install.environment | more), "doctor"
        )
        lines = done.stdout.partition("tiffin")[0].splitlines()
        assert done.returncode == 1
        return [line[7:].partition(":")[0] for line in lines if line.startswith("  MEND")]

    unwell = [each for each in to_do() if each != "Disk space"]
    assert unwell == ["Address and HTTPS", "Email", "Background work", "Backups", "Test payments"]
    assert to_mend() == to_do()
    sweep()
    change_shop(test_payments=False)
    assert set(to_mend(**live)) - {"Disk space"} == {"Backups"}
    assert "Email" in to_mend(**live | {"SMTP_URL": f"smtp://127.0.0.1:{free_port()}"})


@pytest.fixture
def caddy():
    return shutil.which("caddy") or pytest.skip("Caddy is not installed")


def test_https_says_how_to_get_caddy_and_refuses_what_is_no_name(tmp_path):
    env = environment(tmp_path)
    assert (
        "apt install caddy"
        in run_shop(env | {"PATH": ""}, "serve", "--https", "a.localhost").stderr
    )
    assert "takes a host name" in run_shop(env, "serve", "--https", "a.localhost {\n}").stderr


def test_caddy_understands_the_settings_for_a_public_name(caddy, tmp_path):
    (file := tmp_path / "Caddyfile").write_text(
        caddyfile(Site.named("shop.example.com"), "127.0.0.1:8000")
    )
    adapted = subprocess.run(
        [caddy, "adapt", "--config", file], capture_output=True, text=True, check=True
    )
    assert '"on_demand":true' in adapted.stdout and "internal" not in adapted.stdout


def test_the_unit_runs_this_install_and_holds_no_password(caddy, tmp_path):
    env = environment(
        tmp_path / '100% "data"', SMTP_URL="smtp://me:hush@localhost", SHOP_REQUEST_LOG="on"
    )
    done = run_shop(env, "systemd", "--https", "shop.example.com")
    assert "-m shop serve --port 8000 --https shop.example.com\n" in done.stdout
    assert f'Environment="SHOP_DATA_DIR={tmp_path}/100%% \\"data\\""' in done.stdout
    assert "hush" not in done.stdout and "Put SMTP_URL in /etc/tillside.env" in done.stderr


@pytest.mark.exhaustive
@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
def test_pages_and_jobs_work_through_pgbouncer_in_transaction_mode(
    postgres, database_url, tmp_path
):
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin") or pytest.skip(
        "PgBouncer is not installed"
    )
    name, port, folder = urlsplit(database_url).path[1:], free_port(), postgres.folder
    (config := folder / "pgbouncer.ini").write_text(
        f"[databases]\n{name} = host={folder} user=shop\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
        f"listen_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
        "default_pool_size = 4\nserver_round_robin = 1\n"
    )
    with subprocess.Popen(
        [program, "-q", config], user="nobody" if os.geteuid() == 0 else None
    ) as pooler:
        try:
            url = f"postgresql://shop@127.0.0.1:{port}/{name}"
            wait_for(
                lambda: (
                    run_shop(environment(tmp_path / "data", DATABASE_URL=url), "migrate").returncode
                    == 0
                )
            )
            with (
                Server(tmp_path, "--demo", DATABASE_URL=url, SHOP_SWEEP_SECONDS="1") as server,
                server.shop("vita"),
            ):
                for _each in range(8):
                    buy(goods("shaker-bottle"))
                wait_for(
                    lambda: db.session.rollback() or not first(Message, Message.status == "pending")
                )
                assert first(Message, Message.status == "kept") and "Error" not in server.output
        finally:
            pooler.terminate()
