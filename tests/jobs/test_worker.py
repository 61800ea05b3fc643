import os

from shop.accounts.recovery import request_reset
from shop.jobs.delivery import deliver_due
from shop.outbox.queue import job_queue
from shop.sales.placing.place import place
from tests.support.server import Server
from tests.support.shopping import buyer, goods
from tests.support.waiting import wait_for


def test_a_lone_worker_sends_mail_during_a_long_job(tmp_path, smtp):
    os.mkfifo(pipe := tmp_path / "pipe")
    server = Server(tmp_path, "--demo", "--workers", "1", SMTP_URL=smtp.url, SHOP_SWEEP_SECONDS="1")
    with server, server.shop("vita"):
        # Opening a pipe takes until its other end is opened.
        job_queue().enqueue("os.open", str(pipe), os.O_RDONLY)
        place(goods("shaker-bottle"), buyer("ada@example.com"))
        try:
            assert wait_for(lambda: [m for m in smtp.received if "ada@" in m["To"]])
        finally:
            os.close(os.open(pipe, os.O_RDWR))


def test_a_password_reset_passes_a_backlog(install, vita, smtp):
    install.configure(SMTP_URL=smtp.url)
    place(goods("shaker-bottle"), buyer("ada@example.com"))
    request_reset("customer@example.com", visitor="127.0.0.1")
    deliver_due()
    assert ["customer@" in each["To"] for each in smtp.received] == [True, False]
