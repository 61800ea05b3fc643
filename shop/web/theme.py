"""A shop's colour, adjusted until text in it is readable on light and dark pages."""

import colorsys

_Rgb = tuple[float, float, float]

# The least favourable backgrounds that the colour meets in each theme.
_LIGHT_PAGE = (0.93, 0.92, 0.89)
_DARK_PAGE = (0.19, 0.19, 0.18)
_CONTRAST = 5.2


def theme_css(colour: str) -> str:
    """`colour` is six hex digits."""
    red, green, blue = (channel / 255 for channel in bytes.fromhex(colour))
    on_light = _readable((red, green, blue), _LIGHT_PAGE, step=-0.01)
    on_dark = _readable((red, green, blue), _DARK_PAGE, step=0.01)
    return (
        f":root{{--brand:{on_light}}}"
        f"@media(prefers-color-scheme:dark){{:root{{--brand:{on_dark}}}}}"
    )


def _readable(colour: _Rgb, page: _Rgb, *, step: float) -> str:
    hue, lightness, saturation = colorsys.rgb_to_hls(*colour)
    while _contrast(colour, page) < _CONTRAST:
        lightness = min(1, max(0, lightness + step))
        colour = colorsys.hls_to_rgb(
            hue, lightness, min(saturation, 0.6) if step > 0 else saturation
        )
    return "#" + bytes(round(channel * 255) for channel in colour).hex()


def _contrast(one: _Rgb, other: _Rgb) -> float:
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: _Rgb) -> float:
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)
