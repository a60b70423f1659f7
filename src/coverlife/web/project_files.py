"""A project with the tables that it names: opened from the browser or from the server's disk, and zipped to be saved.

Whatever reaches the page is packed by Save and attached to reports, and so may go back to whoever sent the project.
So of the files on disk that a project names, only those that read as its tables reach the page.
"""

import base64
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from coverlife.errors import InputError, located, quoted, refuse
from coverlife.inputs.declaration import Input
from coverlife.inputs.file_lists import file_list, files_named
from coverlife.inputs.files import Files
from coverlife.inputs.units import UnitSystem
from coverlife.measurements import ReadOptions, read_measurements
from coverlife.measurements.climate import read_monthly_temperatures
from coverlife.project.document import MAX_BYTES, Place, keys_by_place, straightened, unit_system
from coverlife.project.editing import Document
from coverlife.project.project import labels_of, parse, parse_leniently
from coverlife.project.schema import INPUTS
from coverlife.project.templates import template
from coverlife.studies.preparation import prepared_case
from coverlife.tables.read import TableFile
from coverlife.tables.text import decode_text, read_bytes
from coverlife.views import readable
from coverlife.web.messages import Opened
from coverlife.web.remedies import as_control
from coverlife.web.work import MAX_ALTERNATIVES

SMALLER_TABLES = (
    "Save only the sheets and rows that are needed, or use the command line, which has no such limit."
)
MAX_TABLE_BYTES = 10_000_000  # all together; in base64 they must still fit in a request
_MAX_FILES_IN_ZIP = 200
_ANY_AGE = ReadOptions(age="1 year")  # a table of profiles may leave its age to the project
_CHOOSE = "choose it with “File…” beside its name in the page"


def _references(text: str) -> Iterator[tuple[Place, Input, object]]:
    """Each key that names files: its place, its declaration and what is entered."""
    with suppress(InputError):
        for place, keys in keys_by_place(text).items():
            for key, raw in keys.items():
                if key in INPUTS and files_named(INPUTS[key], raw):
                    yield place, INPUTS[key], raw


def tables_named(text: str) -> list[str]:
    return list(dict.fromkeys(name for _, key, raw in _references(text) for name in files_named(key, raw)))


def _base_name(name: str) -> str:
    return PureWindowsPath(name).name  # which knows both kinds of slash


def _units_of(text: str) -> UnitSystem:
    with suppress(InputError):
        return unit_system(keys_by_place(text).values())
    return "si"


def opened(name: str, text: str, tables: Mapping[str, bytes], notes: Sequence[str] = ()) -> Opened:
    """The project as the page receives it, unless it is too large to be sent back in a request."""
    if len(text) > MAX_BYTES:
        raise refuse(
            f"The project is larger than {MAX_BYTES // 1000} kB.", "Check that it is the right file."
        )
    if sum(map(len, tables.values())) > MAX_TABLE_BYTES:
        raise _too_large()
    files = {table: base64.b64encode(data).decode() for table, data in tables.items()}
    return Opened(name=name, text=text, files=files, units=_units_of(text), notes=list(notes))


def _too_large() -> InputError:
    cause = f"The tables hold more than {MAX_TABLE_BYTES // 1_000_000} MB."
    return refuse(cause, SMALLER_TABLES)


def open_files(files: Mapping[str, bytes]) -> Opened:
    """Open the project among the files that the user chose, or in their zip, with the tables that it names."""
    if len(files) == 1:
        ((name, data),) = files.items()
        if name.lower().endswith(".zip"):
            with located(file=name):
                files = _unzipped(data)
    projects = [name for name in files if name.lower().endswith(".toml")] or list(files)
    if len(projects) != 1:
        raise refuse(
            "There is not exactly one project among these files.",
            "Choose one .toml file with its tables, a saved .zip or a Life-365 project.",
        )
    with located(file=projects[0]):
        return _open_project(projects[0], files)


def _open_project(name: str, files: Mapping[str, bytes]) -> Opened:
    data = files[name]
    is_project_file = name.lower().endswith(".toml") or re.search(rb"(?m)^\W*format\s*=", data[:MAX_BYTES])
    if not is_project_file:
        from coverlife.project.life365 import convert

        converted = convert(data, name)
        notes = [readable.sentence(note, as_control) for note in converted.notes]
        return opened(f"{PureWindowsPath(name).stem}.toml", converted.text, {}, notes)
    text = decode_text(data)
    wanted = tables_named(text)
    tables = {}
    for table in wanted:
        if matches := _files_for(table, wanted, files):
            tables[table] = files[min(matches, key=len)]
    return opened(_base_name(name), text, tables)


def _files_for(table: str, wanted: Sequence[str], files: Mapping[str, bytes]) -> list[str]:
    """The chosen files that could be this table, which is one of those `wanted` by the project."""
    path = table.replace("\\", "/")
    if by_path := [file for file in files if f"/{file}".endswith(f"/{path}")]:
        return by_path
    # A browser gives no folders. The name alone will do, unless two tables share it.
    name = _base_name(table)
    if list(map(_base_name, wanted)).count(name) > 1:
        return []
    return [file for file in files if _base_name(file) == name]


def _unzipped(data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [
                entry
                for entry in archive.infolist()
                if not entry.is_dir() and "__MACOSX/" not in entry.filename
            ]
            size = sum(entry.file_size for entry in entries)
            if len(entries) > _MAX_FILES_IN_ZIP or size > MAX_TABLE_BYTES + MAX_BYTES:
                raise _too_large()
            return {entry.filename: _unpacked(archive, entry) for entry in entries}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
        raise refuse("This zip file cannot be read.", "Unpack it, and open the files inside.") from None


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # the others unpack without bound, whatever size is declared
    with archive.open(entry) as stream:
        return stream.read(entry.file_size)


def zipped(name: str, text: str, tables: Mapping[str, bytes]) -> bytes:
    """The project with its tables, so that it runs from wherever it is unpacked."""
    project = f"{PureWindowsPath(name).stem or 'project'}.toml"
    places = _places_in_zip(tables, project)
    moved = {table: place for table, place in places.items() if _leaves_folder(table)}
    outdated = [found for found in _references(text) if moved.keys() & files_named(*found[1:])]
    if outdated:
        document = Document(straightened(text))
        for index, declared, raw in outdated:
            several = file_list(declared, raw)
            document.put(
                declared.key, several.renamed(moved).rows() if several else moved[str(raw).strip()], index
            )
        text = str(document)
    contents = {project: text.encode()} | {place: tables[table] for table, place in places.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for place, data in contents.items():
            archive.writestr(place, data)
    return buffer.getvalue()


def _places_in_zip(tables: Iterable[str], project: str) -> dict[str, str]:
    """A table keeps its path. One from outside the project's folder goes beside the project, under a free name."""
    places: dict[str, str] = {}
    for table in sorted(tables, key=_leaves_folder):
        place = table.replace("\\", "/")
        if _leaves_folder(table):
            place = _base_name(table).strip(".") or "table"
            while place in (project, *places.values()):
                place = f"_{place}"
        places[table] = place
    return places


def _leaves_folder(name: str) -> bool:
    path = PureWindowsPath(name)
    return bool(path.anchor) or ".." in path.parts


def served_example(changes: Mapping[str, object]) -> Opened:
    text, tables = template("marine")
    return _served("marine.toml", text, Files(None, tables), changes)


def served_file(path: str | os.PathLike[str], changes: Mapping[str, object], outside_files: bool) -> Opened:
    """The project that the server starts with. A file with faults opens all the same, to be mended in the page."""
    name = os.fsencode(Path(path).name).decode(errors="replace")  # on Linux it may be any bytes
    with located(file=os.fspath(path)):
        text = decode_text(read_bytes(path, MAX_BYTES))
    files = Files(Path(path).absolute().parent, is_guarded=not outside_files)
    return _served(name, text, files, changes)


def _served(name: str, text: str, files: Files, changes: Mapping[str, object]) -> Opened:
    if changes:
        text = parse(text, files, name).set(changes).to_toml()
    contents: dict[str, bytes] = {}
    notes: list[str] = []
    for table in tables_named(text):
        if files.withholds(table):
            cause = f"{quoted(table, 200)} lies outside the project's folder, so it was not opened."
            notes.append(f"{cause} If you mean to use it, {_CHOOSE}.")
        else:
            with suppress(InputError):  # the page asks for it, at the field that names it
                contents[table] = files.read(table)
    tables = _tables_among(contents, text)
    for table in contents:
        if table not in tables:
            cause = f"{quoted(table, 200)} cannot be read as the table needed, so it was not opened."
            notes.append(f"{cause} If it is the right file, {_CHOOSE} to see what is wrong.")
    return opened(name, text, tables, notes)


def _tables_among(contents: Mapping[str, bytes], text: str) -> dict[str, bytes]:
    """The files that read as tables, either on their own or with the project's columns, units and sheets."""
    understood = {name for name, data in contents.items() if _reads_without_options(name, data)}
    if len(understood) < len(contents):
        understood |= _read_by_project(text, contents)
    return {name: data for name, data in contents.items() if name in understood}


def _reads_without_options(name: str, data: bytes) -> bool:
    with suppress(InputError):
        read_measurements(TableFile(data, name), _ANY_AGE)
        return True
    with suppress(InputError):
        read_monthly_temperatures(data, name)
        return True
    return False


def _read_by_project(text: str, contents: Mapping[str, bytes]) -> set[str]:
    """The names of the files that some alternative reads without a fault."""
    files = Files(None, contents)
    with suppress(InputError):
        project, _ = parse_leniently(text, files)
        for index in range(min(len(labels_of(project)), MAX_ALTERNATIVES)):
            with suppress(InputError):
                prepared_case(project, index)
    return files.understood
