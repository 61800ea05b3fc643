"""Installs Tillside as a wheel and from a git URL, outside the checkout, and uses each install."""

import re
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from benchmarks.shopper import Shopper  # noqa: E402
from tests.support.server import Server  # noqa: E402

ORDER_LINK = r'href="([^"]*/admin/orders/[0-9a-f]{24})"'


def use(environment, folder):
    folder.mkdir()
    with Server(folder, "--demo", program=[environment / "bin" / "shop"], quiet=True) as server:
        staff = Shopper([server.url], "vita")
        assert "Vitamin D3" in staff.get("/")
        stylesheet = staff.page.split('rel="stylesheet" href="')[1].split('"')[0]
        assert "--brand" in staff.request("GET", f"/s/vita{stylesheet}").text
        assert "Winkelwagen" in staff.get("/checkout?lang=nl")
        assert staff.sign_in("admin@example.com")
        order = re.findall(ORDER_LINK, staff.get("/admin/orders?status=paid"))[0]
        invoice = staff.get(order).split('.pdf"')[0].rpartition('"')[2]
        assert staff.request("GET", f"{invoice}.pdf").content.startswith(b"%PDF")


with TemporaryDirectory() as name:
    scratch = Path(name)
    venv.create(scratch / "env", with_pip=True)
    pip = [scratch / "env" / "bin" / "python", "-m", "pip", "-q", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", scratch, ROOT], check=True)
    for number, source in enumerate((*scratch.glob("*.whl"), f"git+{ROOT.as_uri()}")):
        subprocess.run([*pip, "install", "-c", ROOT / "constraints.txt", source], check=True)
        use(scratch / "env", scratch / f"run-{number}")
        subprocess.run([*pip, "uninstall", "-y", "tillside"], check=True)
print("Both installs serve pages, static files, translations and PDFs.")
