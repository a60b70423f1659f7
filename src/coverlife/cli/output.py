"""What a command prints and writes. Results go to standard output, and everything else to standard error."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from coverlife.cli.options import DetailsFlag, JsonFlag, OutputOption, PlotOption, Units, UnitsOption
from coverlife.errors import InputError, Problem

if TYPE_CHECKING:
    from coverlife.document.parts import Block
    from coverlife.notices import Notice
    from coverlife.studies.result import Result

_SECONDS_BEFORE_BAR = 0.7  # for quicker work, a progress bar would only flicker


@dataclass(frozen=True)
class Outputs:
    """The options that say what to do with a result."""

    json: JsonFlag = False
    output: OutputOption = None
    plot: PlotOption = None
    units: UnitsOption = Units.si
    details: DetailsFlag = False

    def check(self, *inputs: Path) -> None:
        """Refuse a bad file name before the work rather than after it."""
        from coverlife.tables.write import TABLE_SUFFIXES
        from coverlife.views.present import PICTURE_SUFFIXES, check_suffix

        for path, suffixes in ((self.output, TABLE_SUFFIXES), (self.plot, PICTURE_SUFFIXES)):
            if path:
                check_suffix(path, suffixes)
                check_destination(path, *inputs)

    def deliver(
        self,
        result: "Result",
        *,
        inputs: bool = False,
        clauses: Sequence["Block"] | None = None,
        next_step: str = "",
    ) -> None:
        """Print the answer, its checks and any clause, and write the files that were asked for.

        `inputs` adds the table of inputs. `clauses` take the place of the result's own. `next_step` is a hint.
        """
        from coverlife.notices import at_level
        from coverlife.views import present

        if self.json:
            sys.stdout.write(json.dumps(result.to_dict(), allow_nan=False) + "\n")
            print_notices(result.notices if self.details else at_level("check", result.notices))
        else:
            self._print(result, inputs, clauses)
            if present.has_basis(result) and not self.details:
                sys.stdout.flush()
                say(f"{next_step}Add --details for the basis.", "\n")
        for path in filter(None, (self.output, self.plot)):
            present.save(result, path, self.units.system)
            say(f"Wrote {path}")

    def _print(self, result: "Result", inputs: bool, clauses: Sequence["Block"] | None) -> None:
        from coverlife.notices import at_level
        from coverlife.views import present, terminal

        system, screen = self.units.system, terminal.console()
        terminal.show(screen, getattr(result, "name", ""), present.answer(result, system))
        print_notices(at_level("check", result.notices))
        # Each paragraph is on one line, so that it can be pasted into a document.
        terminal.show(screen, "", present.clause(result, system) if clauses is None else clauses, wraps=False)
        if self.details:
            terminal.show(screen, "", present.basis(result, system, with_inputs=False))
        if self.details or inputs:
            terminal.show(screen, "", present.inputs(result, system, with_keys=True))
        if self.details:
            print_notices(at_level("basis", result.notices))


def check_destination(path: Path, *inputs: Path) -> None:
    if not path.absolute().parent.is_dir():
        raise InputError(
            Problem("Its folder does not exist.", "Create it, or choose another.", file=str(path))
        )
    if any(path.resolve() == source.resolve() for source in inputs):
        raise InputError(Problem("This would overwrite an input.", "Choose another name.", file=str(path)))


def say(text: str, label: str = "", style: str = "") -> None:
    """A line on standard error."""
    from rich.console import Console
    from rich.text import Text

    shown = "".join(character if character.isprintable() else " " for character in text)
    Console(stderr=True).print(Text.assemble((label, style), shown), soft_wrap=True)


def print_notices(notices: Sequence["Notice"]) -> None:
    """On standard error, after all that is printed so far. They keep their keys, to find in the file."""
    from coverlife.views import terminal
    from coverlife.views.wording import notice_label

    sys.stdout.flush()
    screen = terminal.console(stderr=True)
    if notices:
        screen.print()
    for notice in notices:
        label, tone = notice_label(notice)
        terminal.paragraph(screen, f"{label}: {notice.text}", terminal.STYLES[tone])


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Appears on a terminal once the work has proved slow."""
    if not sys.stderr or not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    screen, started = Console(stderr=True), time.monotonic()
    bar = Progress(console=screen, transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=1)

    def advance(share: float) -> None:
        bar.update(task, completed=share)
        if screen.is_terminal and time.monotonic() - started > _SECONDS_BEFORE_BAR:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
