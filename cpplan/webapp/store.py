"""The user's work on disk. Every change is written before the page is told that it was made.

Each piece of work has a folder:

- `given/` has copies of the user's files, which are never changed.
- `history/` has the state after each change, and `work.json` says which is the current one.
- `now/` has the files that are made from the current state, for cpplan to read.
- `found/` has the last answer of each kind of search.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import secrets
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import cpplan

Json: TypeAlias = dict[str, Any]

#: So many changes can be undone.
_HISTORY = 200


def new_state(source: str) -> Json:
    """Give the state of work that has just begun on this file of `given/`."""
    return {
        "source": source,
        # Whether the file states settings. They are taken into `settings`, and then ignored.
        "has_settings": False,
        # The edited text of a file that is no table, or else the changes to the table's cells.
        "text": None,
        "edits": [],
        # By the name of each flag, the values that it is given.
        "settings": {},
        # The cells of the table of workers.
        "staff": None,
        "routings": [],
        # Each answer is the two tasks and whether their order is needed, or None if no one knows.
        "answers": [],
        "pins": {},
        # The line as `verify` reads it, and what the search that found it had to say.
        "line": None,
        "search": None,
        "scenarios": [],
        "paper": {},
        "seconds": 20,
    }


def digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def write_whole(path: Path, data: bytes | str) -> None:
    """Write so that a crash leaves either the old file or the new one."""
    path.parent.mkdir(exist_ok=True)
    partial = path.with_name(f".{secrets.token_hex(4)}.part")
    with partial.open("wb") as file:
        file.write(data.encode("utf-8", "replace") if isinstance(data, str) else data)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)


def usual_folder() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "cpplan"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "cpplan"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "cpplan"


def _loaded(path: Path) -> Json:
    fields: Json = json.loads(path.read_bytes())
    return fields


class Work:
    """One piece of work. Hold `lock` from reading its state until the changed one is committed."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.id, self.lock = folder, folder.name, threading.RLock()
        #: What was last read from its files, which saves reading them again.
        self.inputs: Any = None

    @property
    def head(self) -> Json:
        """Its `name`, when it was `changed`, and the `first`, `last` and current state, `at`."""
        return _loaded(self.folder / "work.json")

    @property
    def state(self) -> Json:
        return _loaded(self._step(self.head["at"]))

    def _step(self, number: int) -> Path:
        return self.folder / "history" / f"{number}.json"

    def _point(self, head: Json) -> None:
        write_whole(self.folder / "work.json", json.dumps({**head, "changed": time.time()}))

    def begin(self, state: Json, name: str, origin: str) -> None:
        write_whole(self._step(0), json.dumps(state))
        self._point({"name": name, "origin": origin, "first": 0, "at": 0, "last": 0})

    def commit(self, state: Json) -> None:
        head = self.head
        if json.loads(text := json.dumps(state)) == self.state:
            return
        at = head["at"] + 1
        write_whole(self._step(at), text)
        self._point({**head, "at": at, "last": at, "first": max(head["first"], at - _HISTORY)})
        self._step(at - _HISTORY - 1).unlink(missing_ok=True)

    def go(self, steps: int) -> None:
        """Undo or redo."""
        head = self.head
        self._point({**head, "at": max(head["first"], min(head["at"] + steps, head["last"]))})

    def keep_file(self, name: str, data: bytes) -> str:
        """Copy a user's file into `given/`, and give its name there. No copy replaces another."""
        plain = re.sub(r'[\x00-\x1f<>:"|?*#]', "_", re.split(r"[/\\]", name)[-1]).strip(". ")
        stem, suffix = os.path.splitext(plain or "file")
        path, count = self.given(f"{stem[:60]}{suffix[:12]}"), 1
        while path.exists() and path.read_bytes() != data:
            count += 1
            path = self.given(f"{stem[:60]}-{count}{suffix[:12]}")
        write_whole(path, data)
        return path.name

    def given(self, name: str) -> Path:
        return self.folder / "given" / name

    def now(self, name: str) -> Path:
        (self.folder / "now").mkdir(exist_ok=True)
        return self.folder / "now" / name

    def found(self, kind: str) -> Json | None:
        with suppress(FileNotFoundError):
            return _loaded(self.folder / "found" / f"{kind}.json")
        return None

    def keep_found(self, kind: str, answer: Json) -> None:
        write_whole(self.folder / "found" / f"{kind}.json", json.dumps(answer))


class Store:
    """The folder that holds all of a user's work."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._known: dict[str, Work] = {}
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            message = f"cannot keep the work here: {error.strerror}"
            raise cpplan.InputError(message, source=str(folder)) from None

    def new_work(self) -> Work:
        """Make a folder. It counts as work once `begin` was called."""
        (folder := self.folder / secrets.token_hex(4)).mkdir()
        return self._known.setdefault(folder.name, Work(folder))

    def work(self, name: str) -> Work:
        if not (re.fullmatch("[0-9a-f]{8}", name) and (self.folder / name / "work.json").is_file()):
            raise cpplan.InputError("this work is no longer there")
        return self._known.setdefault(name, Work(self.folder / name))

    def recent(self) -> list[Json]:
        heads = []
        for path in self.folder.glob("*/work.json"):
            with suppress(OSError, ValueError):
                heads.append({**self.work(path.parent.name).head, "id": path.parent.name})
        return sorted(heads, key=lambda head: -head["changed"])

    def delete(self, work: Work) -> None:
        shutil.rmtree(work.folder)
        self._known.pop(work.id, None)
