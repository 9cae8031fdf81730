"""Users' files travel with each task, because a worker may not see their disk."""

from __future__ import annotations

import tempfile
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from estimators.errors import InputError

LARGEST_BYTES = 50_000_000


class Attachment(NamedTuple):
    """A plug-in or a table, with the content that it had when the run began."""

    path: str
    content: bytes

    def local(self) -> Path:
        """The file itself if this machine has it unchanged, or else a copy."""
        path = Path(self.path)
        try:
            if path.read_bytes() == self.content:
                return path
        except OSError:
            pass
        return _copy(self)

    def describe(self) -> str:
        """Its name and digest, which stay the same when its folder is moved."""
        return f"{Path(self.path).name} (sha256 {sha256(self.content).hexdigest()[:16]})"


def attach(path: Path, where: str) -> Attachment:
    try:
        if path.stat().st_size > LARGEST_BYTES:
            raise InputError(
                f"{where}: {path} is over {LARGEST_BYTES // 10**6} MB; keep only the rows needed"
            )
        return Attachment(str(path.resolve()), path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{where}: {path} cannot be read ({error.strerror}); give its path from the experiment's folder"
        ) from None


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="simbench-")


@cache
def _copy(attachment: Attachment) -> Path:
    name = attachment.path.replace("\\", "/").rpartition("/")[2]
    path = Path(tempfile.mkdtemp(dir=_folder().name), name)
    path.write_bytes(attachment.content)
    return path
