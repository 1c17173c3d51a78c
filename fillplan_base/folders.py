"""Where to keep things when the installation and the home folder are read-only."""

import os
import stat
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path


def is_writable(folder: Path) -> bool:
    """Makes the folder if need be. Only trying tells, given mounts, access lists and root."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def spare_folder() -> Path:
    """A temporary folder that this user's later runs find again, and nobody else can write to."""
    if hasattr(os, "geteuid"):
        folder = Path(tempfile.gettempdir(), f"fillplan-{os.geteuid()}")
        with suppress(FileExistsError):
            folder.mkdir(mode=0o700)
        # Compiled code is loaded from it, so one that someone else has put there will not do.
        found = folder.lstat()
        if (
            stat.S_ISDIR(found.st_mode)
            and found.st_uid == os.geteuid()
            and not found.st_mode & 0o77
        ):
            return folder
    return Path(tempfile.mkdtemp(prefix="fillplan-"))
