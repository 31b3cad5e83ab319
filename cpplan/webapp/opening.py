"""Beginning a piece of work from the user's files, and telling what each of them is."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import cpplan
from cpplan.webapp import flags, workbook
from cpplan.webapp.guard import MOST_MEGABYTES
from cpplan.webapp.store import Json, Store, Work, new_state, write_whole

#: A file's name and its contents.
Upload: TypeAlias = tuple[str, bytes]

_SCENES = (".step", ".stp", ".glb", ".gltf", ".3mf", ".3dxml")
_MESHES = (".stl", ".obj")
_CURRENT = re.compile(r"today|current|now|heute|aktuell|actual", re.IGNORECASE)
_CAD_LINE = re.compile(r'^(cad\s+)("[^"\n]*"|\S+)', re.MULTILINE | re.IGNORECASE)


def open_path(store: Store, path: str) -> Work:
    """Open what the command line names, or go on with the work that was begun from it."""
    if path.startswith("example:"):
        return open_example(store, path.removeprefix("example:"))
    try:
        meshes = sorted(Path(path).iterdir()) if Path(path).is_dir() else None
        paths = [p for p in meshes if p.suffix.lower() in _MESHES] if meshes else [Path(path)]
        if sum(each.stat().st_size for each in paths) > MOST_MEGABYTES << 20:
            raise cpplan.LimitError(f"this is past the limit of {MOST_MEGABYTES} MB", source=path)
        files = [(each.name, each.read_bytes()) for each in paths]
    except OSError as error:
        raise cpplan.InputError(f"cannot open it: {error.strerror}", source=path) from None
    same = [head["id"] for head in store.recent() if head["origin"] == _origin(files)]
    return store.work(same[0]) if same else open_files(store, files, Path(path).parent)


def open_example(store: Store, name: str) -> Work:
    source = f"example:{name}"
    is_table = bool(cpplan.inspect(source).columns)
    text = _CAD_LINE.sub(rf'\1"{source}"', cpplan.examples()[name].text)
    return open_files(store, [(name + (".csv" if is_table else ".cpplan"), text.encode())])


def _origin(files: Sequence[Upload]) -> str:
    sums = [(name, hashlib.sha256(data).hexdigest()) for name, data in files]
    return hashlib.sha256(ascii(sums).encode()).hexdigest()


def open_files(store: Store, files: Sequence[Upload], beside: Path | None = None) -> Work:
    """Begin work on these files. Any that they refer to are looked for in `beside`."""
    if not files:
        raise cpplan.InputError("there is no file to open")
    work = store.new_work()
    try:
        state = _first_state(work, files, beside)
        work.begin(state, Path(state["source"]).stem, _origin(files))
    except BaseException:
        store.delete(work)
        raise
    return work


def _first_state(work: Work, files: Sequence[Upload], beside: Path | None) -> Json:
    for name, _ in files:
        if Path(name).suffix.lower() in (".py", ".pyw", ".pyc"):
            hint = "To use a measure of your own, give it to `cpplan solve --model`."
            raise cpplan.InputError("the app runs no Python file", source=name, hint=hint)
    names = list(dict.fromkeys([work.keep_file(name, data) for name, data in files]))
    cad = [name for name in names if Path(name).suffix.lower() in (*_SCENES, *_MESHES)]
    others = [name for name in names if name not in cad]
    if not others:
        return {**new_state(_cad_source(work, cad)), "measuring": True}
    if saved := workbook.saved_state(work, others[0]) if len(names) == 1 else None:
        return saved
    state = _sorted_files(work, others)
    _take_settings(work, state, beside)
    _link_cad(work, state, cad, beside)
    return state


def _cad_source(work: Work, names: list[str]) -> str:
    """Give the one scene, or a folder with all the meshes."""
    if all(Path(name).suffix.lower() in _MESHES for name in names):
        for name in names:
            write_whole(work.given("parts") / name, work.given(name).read_bytes())
            work.given(name).unlink()
        return "parts"
    if len(names) > 1:
        hint = "Only STL and OBJ files come as one file for each part."
        raise cpplan.InputError("open one CAD assembly at a time", hint=hint)
    return names[0]


def _sorted_files(work: Work, names: list[str]) -> Json:
    """Take one file for the tasks. Another is a routing if it has such tasks, or else the staff."""
    if len(names) == 1:
        return new_state(names[0])
    seen = {name: cpplan.inspect(work.given(name)) for name in names}

    def rank(name: str) -> tuple[object, ...]:
        own = seen[name]
        is_timed = any(column.role == "time" for column in own.columns)
        return own.conditions, is_timed, bool(_CURRENT.search(name)), name

    state = new_state(main := max(names, key=rank))
    tasks = {row.text for row in seen[main].rows if row.role == "task"}
    for name in sorted(set(names) - {main}):
        texts = {cell for sheet in seen[name].sheets for row in sheet.rows for cell in row}
        if 2 * len(tasks & texts) > len(tasks) or not seen[name].sheets:
            state["routings"].append(name)
        elif state["staff"] is None:
            state["staff"] = staff_rows(work.given(name))
        else:
            hint = "Drop one task table with its routings and its staff."
            raise cpplan.InputError(f"this is no routing of {main}", source=name, hint=hint)
    if state["routings"] and not seen[main].conditions:
        state["routings"].append(main)
    return state


def staff_rows(path: Path, sheet: str = "") -> list[list[str]]:
    """Give the cells of a table of workers. Raises InputError if the file has none."""
    sheets, refusal = cpplan.inspect(path).sheets, None
    for each in [own for own in sheets if sheet.casefold() in ("", own.name.casefold())]:
        try:
            where = f"{path}#{each.name}" if each.name else str(path)
            cpplan.inspect(path, settings=[cpplan.Setting("staff", where)])
        except cpplan.InputError as error:
            refusal = refusal or error
        else:
            return [list(row) for row in each.rows]
    hint = "It needs a column of names, and may have Present, Pace, Skills and Stations."
    raise refusal or cpplan.InputError("this is no table of workers", source=path.name, hint=hint)


def _take_settings(work: Work, state: Json, beside: Path | None) -> None:
    """Move the file's own settings to where the page can change them."""
    path = work.given(state["source"])
    try:
        stated = cpplan.inspect(path).settings
    except cpplan.InputError:
        # A fault in a text can be mended on the page, but not one in a file of another kind.
        if not (data := path.read_bytes()).strip() or (b"\0" in data and data[:1] < b"\xfe"):
            raise
        return
    for name, _, value in (each.partition(" ") for each in stated):
        state["has_settings"] = True
        if name in (*flags.READING, *flags.LINE):
            state["settings"].setdefault(name, []).append(value)
        elif name == "staff" and state["staff"] is None:
            state["staff"] = _stated_staff(path, value, beside)
            state["settings"].setdefault("ignore", []).extend(_own_sheet(path, value))
        elif name != "staff":
            state.setdefault("unused", []).append(name)


def _own_sheet(path: Path, value: str) -> list[str]:
    names = [sheet.name for sheet in cpplan.inspect(path).sheets]
    return [name for name in names if name.casefold() == value.rpartition("#")[2].casefold()]


def _stated_staff(path: Path, value: str, beside: Path | None) -> list[list[str]]:
    file, _, sheet = value.partition("#")
    if own := _own_sheet(path, value):
        return staff_rows(path, own[0])
    if beside and (beside / file).is_file():
        return staff_rows(beside / file, sheet)
    hint = "Drop both files together."
    raise cpplan.InputError(f"its workers are in {file}", source=path.name, hint=hint)


def _link_cad(work: Work, state: Json, cad: list[str], beside: Path | None) -> None:
    """Point a product file to the copy of its CAD file."""
    text = ""
    with suppress(UnicodeDecodeError):
        text = work.given(state["source"]).read_text(encoding="utf-8-sig")
    found = _CAD_LINE.search(text)
    if cad and not found:
        raise cpplan.InputError("open a CAD file on its own, or with its draft", source=cad[0])
    if found and beside and (path := beside / found[2].strip('"')).exists():
        files = (
            [p for p in path.iterdir() if p.suffix.lower() in _MESHES] if path.is_dir() else [path]
        )
        cad = [work.keep_file(each.name, each.read_bytes()) for each in files]
    if found and cad:
        link = f'"../given/{_cad_source(work, cad)}"'
        state["text"] = text[: found.start(2)] + link + text[found.end(2) :]
