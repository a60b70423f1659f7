"""The files that a project names: its climate and its inspection tables."""

from collections.abc import Mapping
from pathlib import Path

from coverlife.errors import quoted, refuse
from coverlife.tables.text import read_bytes

_MAX_BYTES = 50_000_000


class Files:
    """Files by the name that the project uses. Each is read once, so one study sees one version of it.

    With no `folder` nothing is read from disk: the web app, and a worker on another machine, get `attached`.
    """

    def __init__(self, folder: Path | None = None, attached: Mapping[str, bytes] | None = None) -> None:
        self.folder = folder
        self.attached = dict(attached or {})

    def read(self, name: str) -> bytes:
        if name not in self.attached:
            if self.folder is None:
                raise refuse(f"The file {quoted(name)} is not attached to this project.", "Add the file.")
            self.attached[name] = read_bytes(self.folder / name.replace("\\", "/"), _MAX_BYTES)
        return self.attached[name]
