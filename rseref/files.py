"""Writing files so that an interruption never leaves half of one, and telling their encoding."""

import codecs
import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from rseref.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte order mark says so."""
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def check_destination(path: Path | None) -> None:
    """Refuse an output file that cannot be written, before the work that would fill it."""
    if path and (os.path.isdir(path) or not os.path.isdir(path.parent)):
        reason = "it is a folder" if os.path.isdir(path) else "its folder does not exist"
        raise InputError(f"cannot write {path}: {reason}")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace `path` with `content` in one step, and keep its permissions.

    Text is written as UTF-8, with no conversion.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(data)
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            with _open_like(draft, target) as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _open_like(draft: Path, model: Path) -> BinaryIO:
    """A new file that has the permissions of `model`, if that exists, before it holds any data."""
    draft.unlink(missing_ok=True)
    if not model.exists():
        return draft.open("xb")
    status = model.stat()
    mode = stat.S_IMODE(status.st_mode)
    stream = open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode))  # noqa: SIM115
    # Only root may give a file away, and some file systems have no owners or modes at all.
    if hasattr(os, "chown"):
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    with suppress(OSError):
        shutil.copystat(model, draft)  # with access lists; the times are set back at once
        os.utime(draft)
    return stream
