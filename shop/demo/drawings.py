"""The demo's pictures, drawn as SVG."""

from collections.abc import Sequence
from math import cos, sin, tau
from xml.sax.saxutils import escape

from shop.catalog.pictures import Picture, media_folder
from shop.core.ids import new_uid

_PAPER = "#fffdf8"
_DARK = "#2d2b27"
_SHINE = 'fill="#fff" opacity=".18"'

# Each pack's outline in the product's colour {c}, and the middle of its label.
_PACKS = {
    "box": (
        '<path d="M262 128l34 -16v196l-34 20z" fill="{c}"/><path d="M262 128l34 -16v196l-34 20z" '
        'opacity=".25"/><path d="M116 128l38 -16h142l-34 16z" fill="{c}" opacity=".7"/>'
        '<rect x="116" y="128" width="146" height="200" fill="{c}"/>',
        (189, 228),
    ),
    "bottle": (
        f'<rect x="160" y="78" width="80" height="40" rx="7" fill="{_DARK}"/>'
        '<path d="M168 118h64v10q38 8 38 44v136q0 20 -20 20h-100q-20 0 -20 -20v-136q0 -36 38 -44z" '
        f'fill="{{c}}"/><rect x="139" y="160" width="8" height="150" rx="4" {_SHINE}/>',
        (200, 234),
    ),
    "pouch": (
        '<path d="M124 92h152l10 214q0 22 -26 22h-120q-26 0 -26 -22z" fill="{c}"/>'
        '<path d="M124 92h152l1 22h-154z" opacity=".16"/><path d="M123 126h154" stroke="#fff" '
        'stroke-opacity=".45" stroke-width="3"/>',
        (200, 226),
    ),
    "tin": (
        '<rect x="108" y="168" width="184" height="160" rx="12" fill="{c}"/>'
        '<rect x="102" y="146" width="196" height="32" rx="8" fill="#d8b35f"/>'
        f'<rect x="120" y="186" width="10" height="130" rx="5" {_SHINE}/>',
        (200, 252),
    ),
    "shaker": (
        f'<rect x="206" y="58" width="34" height="30" rx="7" fill="{_DARK}"/>'
        f'<path d="M150 84h100l18 24v22h-136v-22z" fill="{_DARK}"/>'
        '<path d="M136 130h128l-10 182q-1 16 -18 16h-72q-17 0 -18 -16z" fill="{c}"/>',
        (200, 226),
    ),
    "dropper": (
        f'<rect x="186" y="56" width="28" height="60" rx="14" fill="{_DARK}"/>'
        '<rect x="172" y="108" width="56" height="34" rx="5" fill="#d8b35f"/>'
        '<path d="M180 142h40q42 8 42 44v124q0 18 -18 18h-88q-18 0 -18 -18v-124q0 -36 42 -44z" '
        'fill="{c}"/>',
        (200, 246),
    ),
}
_CLOTHES = {
    "shirt": (
        '<path d="M160 86q40 26 80 0l52 18l46 66l-44 26l-24 -30v158h-140v-158l-24 30l-44 -26'
        'l46 -66z" fill="{c}"/><path d="M160 86q40 44 80 0q-40 26 -80 0z" opacity=".25"/>'
    ),
    "panjabi": (
        '<path d="M174 62h52l50 24l40 150l-32 8l-24 -98l6 184h-132l6 -184l-24 98l-32 -8l40 -150z" '
        'fill="{c}"/><path d="M174 62l26 22l26 -22M200 84v92" fill="none" stroke="#d8b35f" '
        'stroke-width="7"/>'
    ),
    "tote": (
        '<path d="M158 164c0 -124 84 -124 84 0" fill="none" stroke="{c}" stroke-width="11"/>'
        '<path d="M116 156h168l10 170h-188z" fill="{c}"/>'
        '<circle cx="200" cy="244" r="38" fill="#fff" opacity=".4"/>'
    ),
    "scarf": (
        '<path d="M132 84h78v236h-78z" fill="{c}"/><path d="M190 84h78v190h-78z" fill="{c}"/>'
        '<path d="M190 84h78v190h-78z" opacity=".14"/><path d="M132 296h78M190 250h78'
        'M132 280h58M190 234h78" stroke="#fff" stroke-width="6" opacity=".7"/>'
    ),
}


def draw_pack(shape: str, colour: str, mark: str, caption: str) -> Picture:
    outline, (x, y) = _PACKS[shape]
    return _save(
        colour,
        '<ellipse cx="203" cy="329" rx="108" ry="10" opacity=".13"/>'
        + outline.format(c=colour)
        + f'<rect x="{x - 48}" y="{y - 52}" width="96" height="104" rx="7" fill="{_PAPER}"/>'
        f'<g text-anchor="middle" fill="{_DARK}" font-family="Georgia,serif">'
        f'<text x="{x}" y="{y - 30}" font-size="10" letter-spacing="3">VITA</text>'
        f'<text x="{x}" y="{y + 12}" font-size="34" font-weight="700" fill="{colour}">'
        f"{escape(mark)}</text>"
        f'<text x="{x}" y="{y + 36}" font-size="10" font-family="sans-serif">{escape(caption)}'
        "</text></g>",
    )


def draw_clothing(shape: str, colour: str) -> Picture:
    shadow = '<ellipse cx="200" cy="338" rx="104" ry="8" opacity=".1"/>'
    return _save(colour, shadow + _CLOTHES[shape].format(c=colour))


def draw_plate(foods: Sequence[str]) -> Picture:
    """A steel plate from above, with a bowl for each colour."""
    reach, size = (0, 112) if len(foods) == 1 else (82, 68 if len(foods) < 4 else 52)
    bowls = ""
    for index, food in enumerate(foods):
        angle = tau * index / len(foods) - 1
        x, y = 200 + reach * cos(angle), 200 + reach * sin(angle)
        bowls += f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{size}" fill="#b9bcbf"/>'
        bowls += f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{size - 7}" fill="{food}"/>'
        for leaf in range(5):
            turn, out = leaf * 2.4 + index, size * (0.15 + leaf * 0.11)
            bowls += (
                f'<circle cx="{x + out * cos(turn):.0f}" cy="{y + out * sin(turn):.0f}" '
                f'r="{size / 14:.0f}" fill="{"#4d8a3c" if leaf % 2 else "#fff"}" opacity=".7"/>'
            )
    plate = '<circle cx="200" cy="200" r="176" fill="#cfd2d4"/>'
    return _save(foods[0], f'{plate}<circle cx="200" cy="200" r="163" fill="#e9ebec"/>{bowls}')


def _save(colour: str, body: str) -> Picture:
    picture = Picture(f"{new_uid()}.svg")
    media_folder().mkdir(parents=True, exist_ok=True)
    (media_folder() / picture.name).write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 400 400">'
        f'<rect width="400" height="400" fill="{_PAPER}"/>'
        f'<rect width="400" height="400" fill="{colour}" opacity=".17"/>'
        f'<circle cx="200" cy="196" r="150" fill="#fff" opacity=".4"/>{body}</svg>'
    )
    return picture
