import struct
import subprocess
import sys
from io import BytesIO
from struct import pack
from zlib import crc32

import pytest
from PIL import ExifTags, Image, ImageCms

from shop.core.errors import Refusal
from shop.core.images import decode_picture
from shop.payments.screenshots import screenshot_path, store_screenshot

FOUR_AT_ONCE = """
import re, sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
import shop.app
from shop.core.images import decode_picture

def decode(path):
    with open(path, "rb") as file:
        return decode_picture(file, field="picture").size

with ThreadPoolExecutor(4) as threads:
    list(threads.map(decode, [sys.argv[1]] * 4))
print(re.search(r"VmHWM:\\s+(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def saved(picture, kind, **options):
    file = BytesIO()
    picture.save(file, kind, **options)
    file.seek(0)
    return file


def claiming_to_be(size, kind, **options):
    """A small file whose header gives that size. Decoding it would fail in other words."""

    data = bytearray(saved(Image.new("RGB", (8, 8)), kind, **options).read())
    if kind == "PNG":
        data[16:24] = pack(">II", *size)
        data[29:33] = pack(">I", crc32(data[12:29]))
    else:
        frame = data.index(b"\xff\xc2")
        data[frame + 5 : frame + 9] = pack(">HH", *reversed(size))
    return BytesIO(data)


@pytest.mark.parametrize(
    ("size", "kind"),
    [((1, 49_000_000), "PNG"), ((1, 30_001), "PNG"), ((7000, 7000), "PNG"), ((7000, 7000), "JPEG")],
)
def test_a_picture_that_would_fill_the_memory_is_refused_unread(vita, size, kind):
    with pytest.raises(Refusal, match="too many pixels"):
        store_screenshot(claiming_to_be(size, kind, progressive=True))


def test_a_fifty_megapixel_phone_photo_comes_out_upright_and_bare(vita):
    photo, exif = Image.new("RGB", (8192, 6144), "white"), Image.Exif()
    photo.paste("black", (0, 0, 800, 800))
    exif[ExifTags.Base.Orientation], exif[ExifTags.Base.Make] = 6, "Phone"
    picture = decode_picture(saved(photo, "JPEG", exif=exif), field="picture")
    assert (picture.size, picture.getpixel((1790, 10))) == ((1800, 2400), (0, 0, 0))
    assert not Image.open(saved(picture, "WEBP")).getexif()


def test_a_scrolling_screenshot_stays_wide_enough_to_read(vita):
    name = store_screenshot(saved(Image.new("L", (1080, 12_000)), "PNG"))
    with Image.open(screenshot_path(name)) as kept:
        assert kept.size == (720, 8000)


@pytest.mark.parametrize("kind", ["PNG", "GIF", "WEBP"])
def test_a_see_through_picture_stays_so(vita, kind):
    logo = saved(Image.new("RGBA", (100, 100), (0, 0, 0, 0)), kind)
    assert decode_picture(logo, field="picture").getpixel((99, 99))[3] == 0


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("kind", "size"), [("PNG", (5650, 5650)), ("WEBP", (3160, 3160)), ("JPEG", (5000, 5000))]
)
def test_four_of_the_largest_pictures_at_once_stay_under_400_mb(tmp_path, kind, size):
    path, mode = tmp_path / "picture", "RGB" if kind == "JPEG" else "RGBA"
    Image.new(mode, size).save(path, kind, progressive=True, subsampling=0)
    peak_kb = subprocess.check_output([sys.executable, "-c", FOUR_AT_ONCE, path])
    assert int(peak_kb) < 400_000


def display_p3():
    """sRGB's profile with the wider primaries of a phone's camera."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    primaries = {
        b"rXYZ": (0.5151, 0.2412, -0.0011),
        b"gXYZ": (0.2920, 0.6922, 0.0419),
        b"bXYZ": (0.1571, 0.0666, 0.7841),
    }
    for tag, values in primaries.items():
        (start,) = struct.unpack_from(">I", profile, profile.index(tag) + 4)
        struct.pack_into(">3i", profile, start + 8, *(round(v * 65536) for v in values))
    return bytes(profile)


@pytest.mark.parametrize(("kind", "mode"), [("JPEG", "RGB"), ("PNG", "RGBA")])
def test_a_display_p3_photo_is_converted_to_srgb_and_keeps_its_shape(kind, mode):
    # Pure sRGB red, as Display P3 writes it.
    photo = Image.new(mode, (300, 400), (234, 51, 35))
    picture = decode_picture(saved(photo, kind, icc_profile=display_p3()), field="picture")
    assert picture.size == (300, 400)
    assert picture.getpixel((9, 9))[:3] == pytest.approx((255, 0, 0), abs=8)


def test_a_damaged_colour_profile_is_ignored():
    photo = saved(Image.new("RGB", (9, 9), (1, 2, 3)), "PNG", icc_profile=b"nonsense")
    assert decode_picture(photo, field="picture").getpixel((0, 0)) == (1, 2, 3)
