"""Record what the release does, in tests/release/recorded. Run it with commit 7953852 on PYTHONPATH.

It is for pinning more of that release. A record of later code would hold nothing to its promise.
"""

import inspect
import json
import re
import sys
import tempfile
from pathlib import Path

import coverlife

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

from release import commands, library, routes, shapes  # noqa: E402

SAMPLES = 2**19  # so that the record's own error is small beside that of a default run


def options() -> dict[str, object]:
    listed = commands.call("--help").out.partition("Commands:")[2]
    found = {}
    for command in re.findall(r"(?m)^  (\w+)", listed):
        flags, with_value = [], []
        text = commands.call(f"{command} --help").out.partition("Options:")[2]
        for names, value in re.findall(r"(?m)^  ((?:-\w, )?--[\w-]+)( \S+)?", text):
            if value:
                with_value += names.split(", ")
            else:
                flags += names.split(", ")
        found[command] = {
            "arguments": commands.arguments_of(command),
            "flags": flags,
            "with_value": with_value,
        }
    return found


def outputs() -> dict[str, object]:
    found = {}
    for study in commands.STUDIES:
        with tempfile.TemporaryDirectory() as folder:
            found[study] = commands.output_of(study, commands.copy_of_projects(folder))
    return found


def python() -> dict[str, object]:
    names = [name for name in coverlife.__all__ if inspect.isfunction(getattr(coverlife, name))]
    names += ["Project.set", "Project.to_toml", "Project.save", "batch: rows"]
    for study in library.STUDIES:
        if not study.startswith("run ") or study == "run with cost":
            names += [f"{study}: {method}" for method in library.RESULT_METHODS]
    return {
        "names": coverlife.__all__,
        "signatures": {name: library.parameters_of(name) for name in names},
        "attributes": {study: shapes.of_attributes(library.result(study)) for study in library.STUDIES},
    }


def web() -> dict[str, object]:
    with routes.served() as client:
        replies = {request: routes.reply_to(request, client) for request in routes.REQUESTS}
        return {"declared": routes.declared(client), "replies": replies}


def figures() -> dict[str, object]:
    names = sorted(path.stem for path in commands.PROJECTS.glob("*.toml"))
    found = {name: library.figures_of(name, method="sobol", samples=SAMPLES) for name in names}
    return json.loads(json.dumps(found), parse_float=lambda text: float(f"{float(text):.6g}"))


def as_text(record: object, indent: str = "") -> str:
    """JSON with a line for each list, and for each set of figures."""
    if not isinstance(record, dict) or not any(isinstance(v, dict | list | str) for v in record.values()):
        return json.dumps(record, ensure_ascii=False)
    lines = [f"{indent} {as_text(key)}: {as_text(value, indent + ' ')}" for key, value in record.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def main() -> None:
    if Path(coverlife.__file__).is_relative_to(ROOT):
        sys.exit("This is the working copy. Put the src folder of commit 7953852 on PYTHONPATH.")
    for record in (options, outputs, python, web, figures):
        if record.__name__ in sys.argv[1:] or not sys.argv[1:]:
            (shapes.RECORDED / f"{record.__name__}.json").write_text(as_text(record()) + "\n", "utf-8")


if __name__ == "__main__":
    main()
