import os
import resource
import shutil
import subprocess
import tarfile
from datetime import timedelta
from io import BytesIO

import pytest

from shop.accounts.recovery import reset_password
from shop.accounts.roles import Role
from shop.accounts.signed_links import RESET_PASSWORD
from shop.attention.problems import Problem
from shop.catalog.models import Product
from shop.catalog.pictures import WIDTHS, media_folder, store_picture
from shop.core.errors import SetupError
from shop.core.scope import every, one
from shop.operations import archive
from shop.operations.archive import unpack_archive, write_archive
from shop.operations.backups.files import backups_folder, backups_in
from shop.operations.backups.nightly import back_up_when_due
from shop.operations.backups.plan import change_plan
from shop.shops.current import find_shop
from shop.shops.models import Shop
from tests.support.clothes import photo
from tests.support.server import SHOP, environment
from tests.support.shopping import buy, change, change_shop, goods, new_user, user


@pytest.fixture
def data(install, vita, tmp_path, time):
    """A data folder of this test's own, beside the shared database."""
    shared, own = install.settings.data_dir, tmp_path / "data"
    shutil.copytree(shared / "uploads", own / "uploads")
    shutil.copy(shared / "secret.key", own)
    install.configure(SHOP_DATA_DIR=str(own))
    return own


def nights(time, count=1):
    for _night in range(count):
        time.shift(timedelta(days=1))
        back_up_when_due()
        back_up_when_due()
    return backups_in(backups_folder())


def troubles():
    return " ".join(each.text for each in every(Problem))


def contents(folder):
    files = (each for each in archive._files_in(folder / "uploads", ()))
    return {
        str(each.relative_to(folder)): each.read_bytes() for each in (*files, folder / "secret.key")
    }


def unlocked(visit):
    operator = visit("admin")
    operator.get("/admin/backups")
    operator.follow("Make or download one")
    operator.press("Continue", current_password="demo-password")
    return operator


def test_links_in_the_data_folder_are_followed_and_restore(data, tmp_path):
    for name in ("uploads/public", "secret.key"):
        (data / name).symlink_to(shutil.move(data / name, tmp_path / name.replace("/", "-")))
    picture = next((data / "uploads/public").glob("*/*"))
    os.link(picture, picture.with_name("twin.svg"))
    (picture.parent / "loop").symlink_to(picture.parent)
    write_archive(tmp_path / "backup")
    unpack_archive(tmp_path / "backup", tmp_path / "restored")
    assert len(contents(data)) > 20 and contents(tmp_path / "restored") == contents(data)


def test_a_link_to_a_disk_that_is_gone_fails_the_backup(data, tmp_path):
    shutil.rmtree(data / "uploads/public")
    (data / "uploads/public").symlink_to(tmp_path / "unmounted")
    with pytest.raises(SetupError, match="which is not there"):
        write_archive(tmp_path / "backup")


def test_the_first_releases_backup_of_a_hard_link_restores(tmp_path):
    (tmp_path / "one").write_text("picture")
    os.link(tmp_path / "one", tmp_path / "two")
    with tarfile.open(tmp_path / "old", "w:gz") as old:
        for file, name in (
            (__file__, "shop.sqlite3"),
            (__file__, "secret.key"),
            (tmp_path / "one", "uploads/a"),
            (tmp_path / "two", "uploads/b"),
        ):
            old.add(file, name)
    unpack_archive(tmp_path / "old", tmp_path / "restored")
    assert (tmp_path / "restored/uploads/b").read_text() == "picture"


def test_one_is_made_each_night_and_a_set_number_is_kept_in_both_folders(data, tmp_path, time):
    (second := tmp_path / "second").mkdir()
    (second / "tillside-abcdef-20200101-000000.tar.gz").write_text("another install's")
    change_plan(keep=2, second_folder=str(second))
    assert len(nights(time)) == 1
    kept = [each.path.name for each in nights(time, 2)]
    assert kept == [each.path.name for each in backups_in(second)] and len(kept) == 2
    assert len(list(second.iterdir())) == 3 and troubles() == ""
    shutil.rmtree(second)
    assert nights(time)[1].path.name == kept[0] and "second folder" in troubles()


def test_a_backup_that_would_not_restore_is_not_kept_and_the_older_ones_are(
    data, time, monkeypatch
):
    change_plan(keep=1)
    before, snapshot_to = nights(time), archive.snapshot_to

    def torn(path):
        snapshot_to(path)
        os.truncate(path, path.stat().st_size // 2)

    with monkeypatch.context() as patch:
        patch.setattr(archive, "snapshot_to", torn)
        assert nights(time) == before and "The last backup failed" in troubles()
    assert nights(time) != before and troubles() == ""


def test_missing_pictures_and_unsound_books_are_named(data, time):
    change(buy(goods("shaker-bottle")), holding=False)
    picture = one(Product, Product.slug == "shaker-bottle").pictures[0]
    (data / "uploads/public/1" / picture.file_name(WIDTHS[-1])).unlink()
    assert len(nights(time)) == 1
    assert "books of Vita do not add up" in troubles() and "1 of the pictures of Vita" in troubles()


@pytest.mark.parametrize("of_the_logo", [False, True])
def test_a_picture_that_lacks_only_its_smallest_size_is_named(data, time, of_the_logo):
    picture = store_picture(BytesIO(photo(size=(20, 20))), field="picture")
    if of_the_logo:
        change_shop(logo=picture.name)
    else:
        change(one(Product, Product.slug == "shaker-bottle"), pictures=(picture,))
    (media_folder() / picture.file_name(WIDTHS[0])).unlink()
    nights(time)
    assert "1 of the pictures of Vita" in troubles()


def test_a_full_disk_is_named_and_harms_nothing(data, time, monkeypatch, visit):
    before, usage = nights(time), shutil.disk_usage(data)
    monkeypatch.setattr(shutil, "disk_usage", lambda _path: usage._replace(free=50 << 20))
    assert nights(time) == before and list(backups_folder().iterdir()) == [before[0].path]
    assert "too full for a backup: it has 50 MB free" in visit("admin").get("/admin/today")
    assert buy(goods("shaker-bottle")).status == "paid"


def test_a_write_that_fails_halfway_leaves_no_file(install, tmp_path):
    env, out = environment(install.settings.data_dir, **install.environment), tmp_path / "out"
    out.mkdir()
    done = subprocess.run(
        [*SHOP, "backup", out / "backup.tar.gz"],
        env=env | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert done.stderr.startswith("Cannot write") and list(out.iterdir()) == []


def test_only_the_operator_downloads_one_and_only_just_after_their_password(data, visit, time):
    path = f"/admin/backups/download?file={nights(time)[0].path.name}"
    new_user("owner", role=Role.OWNER)
    other = visit("owner")
    assert "Restored aside and checked" in other.get("/admin/backups")
    assert [other.get(each).status for each in (path, "/admin/unlock", "/admin/shops")] == [403] * 3
    assert visit("admin").get(path).path == "/admin/unlock"
    operator = unlocked(visit)
    assert operator.client.get(operator.root + path).data[:2] == b"\x1f\x8b"
    assert operator.get("/admin/backups/download?file=../secret.key").status == 404
    time.shift(timedelta(minutes=11))
    assert operator.get(path).path == "/admin/unlock"


def test_the_operator_asks_for_one_and_cannot_put_copies_among_the_public_pictures(data, visit):
    operator = unlocked(visit)
    assert "outside the shop's own" in operator.press(
        "Save", second_folder=str(data / "uploads/public/1")
    )
    assert "being made" in operator.press("Make a backup now")
    back_up_when_due()
    assert "Download" in operator.get("/admin/backups").read("#backups")


def test_a_reset_link_does_not_hand_over_the_other_shops(vita):
    reset_password(RESET_PASSWORD.token(user("admin"), ""), "a fellow owner's password")
    assert not user("admin").is_operator


def test_the_operator_adds_a_shop_whose_owner_is_no_operator(vita, visit, install):
    operator = unlocked(visit)
    operator.follow("Shops on this server")
    typed = {
        "name": "Rice House",
        "country": "BD",
        "owner_name": "Rina",
        "password": "a long password",
    }
    assert "Rice House is open" in operator.press("Open the shop", typed, email="rina@example.com")
    assert find_shop(Shop.slug == "rice-house").currency == "BDT"
    with install.shop("rice-house"):
        assert user("rina").role is Role.OWNER and not user("rina").is_operator
