"""Builds the wheel, and uses it outside the checkout with no development package.

It is used twice: with the newest dependencies, and with the lowest that are declared. Wheels of the
dependencies must also exist for Windows and macOS. An argument, such as a git URL, is installed instead
of the wheel.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

ROOT = Path(__file__).parents[1]
PLATFORMS = (
    "x86_64-pc-windows-msvc",
    "aarch64-pc-windows-msvc",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
)
PYTHONS = ("3.11", "3.14")
WITHOUT_CLUSTER = ("aarch64-pc-windows-msvc", "3.11")  # Dask needs PyYAML, which has no wheel there
MEMBERS = "id,member.cover [mm]\nA,50\nB,70\n"
# Between them, these read every kind of data file that the wheel must hold.
WITH_NEWEST = (
    "new existing pier.toml",
    "run pier.toml --samples 1024 --plot pier.png -o pier.xlsx",
    "report pier.toml --samples 1024 -o pier.pdf",
    "report pier.toml --samples 1024 -o pier.html",
    "presets oslo",
)
WITH_LOWEST = (
    *WITH_NEWEST,
    "fit bridge-cores.csv",
    "new marine new.toml",
    "design new.toml --samples 1024",
    "sweep new.toml --samples 1024 --vary model=fib,duracon,life365",
    "sensitivity new.toml --samples 1024",
    "chloride new.toml --json",
    "new carbonation facade.toml",
    "carbonation facade.toml --json",
    "samples new.toml --samples 64 -o samples.csv",
    "batch new.toml members.csv --samples 1024 -o members.xlsx",
    "new network network.toml",
    "programme network.toml network-members.csv --budget 300000 --years 2 --samples 256 --workers 1",
)
# One process for all commands, since starting Python takes longer than most of them.
RUN_EACH = """
import sys
from coverlife.cli import main
for command in sys.argv[1:]:
    try:
        main(command.split())
    except SystemExit as ending:
        if ending.code:
            sys.exit(f"coverlife {command} failed.")
"""


def run(*command: object, folder: Path = ROOT) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), cwd=folder, env=environment, capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))


def uv(*arguments: object) -> None:
    run(sys.executable, "-m", "uv", "--quiet", "--no-python-downloads", *arguments)


def check_platforms() -> None:
    for platform in PLATFORMS:
        for python in PYTHONS:
            target = ["--python-platform", platform, "--python-version", python, "--python", sys.executable]
            if (platform, python) != WITHOUT_CLUSTER:
                target += ["--extra", "cluster"]
            uv("pip", "compile", "pyproject.toml", "--only-binary", ":all:", *target)
    print(f"The dependencies have wheels for {', '.join(PLATFORMS)}.")


def install(folder: Path, source: str, resolution: str) -> Path:
    """The folder of the environment's programs."""
    uv("venv", "--python", sys.executable, folder / "venv")
    into = ("pip", "install", "--python", folder / "venv")
    uv(*into, "--resolution", resolution, "--only-binary", ":all:", "-r", "pyproject.toml")
    uv(*into, source)
    return folder / "venv" / ("Scripts" if os.name == "nt" else "bin")


def check_commands(programs: Path, folder: Path, commands: tuple[str, ...]) -> None:
    (folder / "members.csv").write_text(MEMBERS)
    run(programs / "python", "-c", RUN_EACH, *commands, folder=folder)
    lacking = subprocess.run([programs / "coverlife", "run"], capture_output=True)
    if b"Missing argument" not in lacking.stderr:
        sys.exit(f"A missing argument is not refused:\n{lacking.stderr.decode()}")


def check_server(programs: Path, folder: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [programs / "coverlife", "serve", "pier.toml", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, cwd=folder) as server:
        try:
            use_page(f"http://127.0.0.1:{port}")
        finally:
            server.kill()


def use_page(address: str) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(300):
        try:
            page = direct.open(address, timeout=60).read()
            break
        except OSError:
            time.sleep(0.2)
    else:
        sys.exit("The server did not answer.")
    if b"<script" not in page:
        sys.exit("The server's page has no script.")
    project = json.load(direct.open(f"{address}/api/start", timeout=60))["project"]
    body = json.dumps({"project": {"text": project["text"], "files": project["files"]}}).encode()
    for route in ("edit", "studies/run"):  # a refusal raises an error
        request = urllib.request.Request(f"{address}/api/{route}", body, {"Content-Type": "application/json"})
        direct.open(request, timeout=60)
    direct.open(f"{address}/openapi.json", timeout=60)


def main() -> None:
    check_platforms()
    with tempfile.TemporaryDirectory() as name:
        if len(sys.argv) > 1:
            source = sys.argv[1]
        else:
            uv("build", "--wheel", "--out-dir", name)
            source = str(next(Path(name).glob("*.whl")))
        for resolution, commands in (("highest", WITH_NEWEST), ("lowest-direct", WITH_LOWEST)):
            folder = Path(name, resolution)
            folder.mkdir()
            programs = install(folder, source, resolution)
            check_commands(programs, folder, commands)
            check_server(programs, folder)
            print(f"The installed package works on Python {sys.version.split()[0]}, resolved {resolution}.")


if __name__ == "__main__":
    main()
