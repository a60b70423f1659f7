"""Starts the web app on this computer's loopback address."""

import errno
import hashlib
import os
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from coverlife.advice import advise, option
from coverlife.errors import InputError, refuse
from coverlife.web.app import create_app, vega_script
from coverlife.web.project_files import served_example, served_file

# A browser keeps its storage by port, so a fixed one is what brings a draft back.
DEFAULT_PORT = 8734
_DRAFTS_STAY_BEHIND = (
    "A browser keeps its drafts by port, so those made on another port stay behind. Save your work to a file."
)
_HOST = "127.0.0.1"
_PORT = option("port")


def serve(
    path: str | os.PathLike[str] | None = None,
    *,
    port: int = DEFAULT_PORT,
    open_browser: bool = True,
    changes: Mapping[str, object] | None = None,
    outside_files: bool = False,
) -> None:
    """Serve the web app until Ctrl-C, starting from a project file or else from the choice of a job.

    `port` 0 takes any free one. `changes` act as in `Project.set`. The file is never written to.
    A table from outside the project's folder is opened only with `outside_files`.
    """
    app = app_for(path, changes or {}, outside_files)
    for note in app.state.project.notes:
        print(f"Note: {note}", file=sys.stderr)
    if app.state.project.notes and not outside_files:
        print(advise("Note: ", option("outside_files"), " opens tables from any folder."), file=sys.stderr)
    with listening(port) as listener, suppress(KeyboardInterrupt):
        address = f"http://{_HOST}:{listener.getsockname()[1]}/"
        print(f"coverlife is at {address}  Stop it with Ctrl-C.", file=sys.stderr, flush=True)
        if listener.getsockname()[1] != DEFAULT_PORT:
            print(_DRAFTS_STAY_BEHIND, file=sys.stderr, flush=True)
        threading.Thread(target=vega_script).start()
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server = server_for(app)
        # In a thread of its own, since a notebook already runs an event loop in this one.
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            while thread.is_alive():
                time.sleep(0.2)  # Ctrl-C within a `join` can mark the thread as ended while it still runs
        finally:
            server.should_exit = True
            thread.join(5)


def server_for(app: FastAPI) -> uvicorn.Server:
    config = uvicorn.Config(
        app, log_level="warning", ws="none", lifespan="off", proxy_headers=False, timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(config)
    app.state.is_stopping = lambda: server.should_exit
    return server


def app_for(
    path: str | os.PathLike[str] | None, changes: Mapping[str, object], outside_files: bool = False
) -> FastAPI:
    """The app, starting from the file at `path` if there is one."""
    if path is None:
        return create_app(served_example(changes) if changes else None)
    draft_id = hashlib.sha256(os.fsencode(Path(path).resolve())).hexdigest()[:16]
    return create_app(served_file(path, changes, outside_files), draft_id)


def listening(port: int) -> socket.socket:
    """A socket that listens on the loopback address, or an error that says why the port cannot be used."""
    if not 0 <= port <= 65535:
        raise refuse(f"{port} is not a port.", "Choose one from 1024 to 65535.", _PORT)
    # Only with the protocol named does asyncio turn off Nagle's delay, of 40 ms for each reply.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":  # to restart at once; on Windows this would share a busy port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((_HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise _unusable(port, error) from None
    return listener


def _unusable(port: int, error: OSError) -> InputError:
    next_port = port + 1 if 1024 <= port < 65535 else DEFAULT_PORT
    another = advise("another, such as ", option("port", str(next_port)), ".")
    if error.errno != errno.EADDRINUSE:
        return refuse(f"Port {port} cannot be used: {error.strerror}.", advise("Choose ", another), _PORT)
    running = f"If coverlife is running already, open http://{_HOST}:{port}/."
    return refuse(
        f"Port {port} is in use.",
        advise(running, " Otherwise choose ", another, " ", _DRAFTS_STAY_BEHIND),
        _PORT,
    )
