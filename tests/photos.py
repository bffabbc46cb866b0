"""Photos to test with, and a way to put them in a trial."""

import io
from random import Random

from PIL import Image

from acquisition.record.attaching import attach
from acquisition.record.photos import photo_path

RED, BLUE = (220, 30, 30), (30, 30, 220)


def scene(width=120, height=80):
    """Blue, with a red corner at the top left, so that every turn and flip shows."""
    image = Image.new("RGB", (width, height), BLUE)
    image.paste(RED, (0, 0, width // 3, height // 3))
    return image


def noise(seed, side=100):
    """It hardly compresses."""
    return Image.frombytes("RGB", (side, side), Random(seed).randbytes(3 * side * side))


def saved(image, format="JPEG", **options):
    image.save(content := io.BytesIO(), format, **options)
    return content.getvalue()


def add_photo(journal, of="nameplate", image=None, caption="", trial_id="T1"):
    """Gives its stored file."""
    (file := journal.folder.parent / "照片.jpg").write_bytes(saved(image or scene()))
    attach(journal, trial_id, [file], of, caption, "张三")
    trial = journal.trial(trial_id)
    return photo_path(journal.folder, trial.uid, trial.photos[-1].sha256)


def photo_files(journal):
    return {path.name: path.read_bytes() for path in journal.folder.glob("photos/*/*")}


def alter(path):
    """One bit, and the same size."""
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
