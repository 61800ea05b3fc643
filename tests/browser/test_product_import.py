from playwright.sync_api import expect

from shop.demo.fill import PASSWORD
from shop.jobs.imports import work_on_imports


def test_the_worker_imports_a_large_file_while_the_page_follows(server, phone, tmp_path):
    file = tmp_path / "bolts.csv"
    file.write_text("Name,SKU,Price\n" + "".join(f"Bolt {n},BOLT-{n},1.50\n" for n in range(4000)))
    page = phone(f"{server.url}/s/vita/admin/import")
    page.get_by_label("Email").fill("admin@example.com")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Product file").set_input_files(file)
    for button in ("Preview", "Import"):
        with page.expect_navigation():
            page.get_by_role("button", name=button, exact=True).click()
        server.run_now(work_on_imports)
    expect(page.get_by_text("The file has been imported.")).to_be_visible()
    page.goto(f"{server.url}/s/vita/admin/export")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download Products").click()
    assert download.value.path().read_text().count(",BOLT-") == 4000
