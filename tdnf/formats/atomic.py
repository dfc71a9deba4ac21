"""Writing a file so that it is either whole or untouched."""

import os
from collections.abc import Callable
from pathlib import Path

from ..model.errors import TdnfError


def check_writable(path: Path) -> None:
    folder = path.resolve().parent
    if not folder.is_dir():
        raise TdnfError(f"{path}: cannot be written, because the folder {path.parent} does not exist")
    if path.is_dir() or not os.access(folder, os.W_OK):
        raise TdnfError(
            f"{path}: cannot be written: {'it is a directory' if path.is_dir() else 'permission denied'}"
        )


def write_whole(path: Path, write: Callable[[Path], None]) -> None:
    """Have `write` fill a temporary file, which takes the place of `path` only if all went well."""
    target = path.resolve()  # through a link, not over it
    check_writable(path)
    temporary = target.with_name(f".tdnf-{os.urandom(6).hex()}{target.suffix}")
    try:
        temporary.touch(exist_ok=False)
        try:
            write(temporary)
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.is_file():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise TdnfError(f"{path}: cannot be written: {cause}") from error
