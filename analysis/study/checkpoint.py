"""Finished runs, kept on disk one by one, so that a study can resume."""

import json
import os
from importlib.metadata import version
from pathlib import Path

from covey.analysis.study.measures import Row
from covey.planning.errors import InputError

FORMAT = 1
FIRST_VERSION = "0.1.0"  # of covey. It is part of every key, and wrote the lines that name no version


class Checkpoint:
    """Rows by the key of their run. A key names all that decides the row, so an edited study keeps what holds."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.rows: dict[str, Row] = {}
        self.version = version("covey")
        self.versions: dict[str, str] = {}  # that made each recalled row
        content = path.read_bytes() if path.exists() else b""
        for line in content.splitlines():
            self._recall(line)
        self._append("" if content.endswith(b"\n") or not content else "\n")

    def is_done(self, key: str) -> bool:
        """An error may have been the machine's fault, so such a run is tried again."""
        return key in self.rows and self.rows[key]["status"] != "error"

    def add(self, key: str, row: Row) -> None:
        self.rows[key] = row  # first, since Ctrl-C is likeliest to come while we wait for the disk
        self._append(json.dumps({"format": FORMAT, "key": key, "row": row, "covey": self.version}) + "\n")

    def _recall(self, line: bytes) -> None:
        try:
            entry = json.loads(line)
            if entry["format"] != FORMAT:
                raise InputError(f"{self.path}: another version of covey wrote this. Upgrade, or use another --out.")
            if "status" in (row := dict(entry["row"])):
                self.rows[entry["key"]] = row
                self.versions[entry["key"]] = str(entry.get("covey", FIRST_VERSION))
        except (ValueError, KeyError, TypeError):
            return  # cut short by a crash: that run is done again

    def _append(self, text: str) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
