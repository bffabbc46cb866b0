"""Makes any ordinary photo into a small, upright JPEG. The only user of Pillow: import it late."""

import io
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass

from PIL import ExifTags, Image, UnidentifiedImageError

from devices.messages import BadInput

_FORMATS = ("JPEG", "PNG", "WEBP", "BMP")
# A JPEG is decoded at a fraction of its size, so a phone's 108 million pixels cost little. The others are not.
_MOST_JPEG_PIXELS, _MOST_PIXELS = 120_000_000, 50_000_000
_HEIF = re.compile(rb"(?s)....ftyp(hei|hev|mif|msf|avi)")
_CAMERA_TIME = re.compile(r"[12]\d{3}:\d\d:\d\d \d\d:\d\d:\d\d", re.ASCII)
# By EXIF's orientation.
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}

# It warns of odd EXIF and of sizes that are checked here, and would do so across a tester's screen.
warnings.filterwarnings("ignore", module=r"PIL\.")


@dataclass(frozen=True, slots=True)
class Picture:
    jpeg: bytes
    width: int
    height: int
    # By the camera's clock, as 2026-10-09 14:30:05. Empty if the file does not say.
    taken: str


def picture_of(content: bytes, longest_side: int, most_bytes: int) -> Picture:
    """Of what a camera notes, only the time is kept: a report is no place for a phone's name or position."""
    too_large = BadInput("The picture has too many pixels. Save a smaller copy, or take it at the usual size.")
    if _HEIF.match(content):
        raise BadInput("The photo is HEIC or AVIF. Save it as JPEG, or set the camera to JPEG (Most Compatible).")
    try:
        image: Image.Image = Image.open(io.BytesIO(content), formats=_FORMATS)
        if image.width * image.height > (_MOST_JPEG_PIXELS if image.format in ("JPEG", "MPO") else _MOST_PIXELS):
            raise too_large
        scale = min(1, longest_side / max(image.size))
        size = max(1, round(image.width * scale)), max(1, round(image.height * scale))
        image.draft(None, size)
        image.load()
        turn, taken = _noted(image)
        image = _in_rgb(image).resize(size, Image.Resampling.LANCZOS, reducing_gap=2)
    except BadInput:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise BadInput("That is not a JPEG, PNG, WebP or BMP picture. Choose a photo, or save it as JPEG.") from None
    # Each format's reader fails in its own ways.
    except Exception:
        raise BadInput("The picture is cut short or damaged. Copy it again, or take it again.") from None
    return _encoded(image if turn is None else image.transpose(turn), taken, most_bytes)


def _noted(image: Image.Image) -> tuple[Image.Transpose | None, str]:
    """Editors often leave EXIF broken, and the picture is none the worse for it."""
    turn, taken = None, ""
    with suppress(Exception):
        exif = image.getexif()
        turn = _TURNS.get(exif.get(ExifTags.Base.Orientation, 1))
        if found := _CAMERA_TIME.match(exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.DateTimeOriginal, "")):
            taken = found[0]
    return turn, taken


def _in_rgb(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):
        # Sixteen bits of grey, which `convert` would clip to white.
        return image.point(lambda level: level / 257).convert("RGB")
    if image.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("RGB")
    if profile := image.info.get("icc_profile"):
        from PIL import ImageCms

        with suppress(ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            image = ImageCms.profileToProfile(image, io.BytesIO(profile), srgb, outputMode="RGB") or image
    return image.convert("RGB")


def _encoded(image: Image.Image, taken: str, most_bytes: int) -> Picture:
    exif = Image.Exif()
    if taken:
        exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = taken
    image.info = {}
    while True:
        # Stubble and clods compress badly.
        for quality in (85, 70, 55):
            image.save(jpeg := io.BytesIO(), "JPEG", quality=quality, exif=exif)
            if jpeg.tell() <= most_bytes:
                return Picture(jpeg.getvalue(), *image.size, taken.replace(":", "-", 2))
        image = image.resize((max(1, image.width * 4 // 5), max(1, image.height * 4 // 5)), Image.Resampling.LANCZOS)
