"""Results on standard output, all else on standard error. Users' text is never taken as markup or codes."""

import logging
import os
import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from staymap._errors import StaymapWarning

_log = logging.getLogger("staymap")


def begin(quiet: bool) -> None:
    """Set up the streams for one run of the program."""
    _log.setLevel(logging.ERROR if quiet else logging.INFO)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _write(sys.stderr, record.getMessage())


@contextmanager
def notices(quiet: bool) -> Iterator[None]:
    """Show the library's warnings and log as plain sentences, or with ``quiet`` not at all."""
    if quiet:
        _log.setLevel(logging.ERROR)
    handler = _Handler()
    _log.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", StaymapWarning)
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            yield
    finally:
        _log.removeHandler(handler)


def say(text: str = "") -> None:
    """Print a sentence of the result."""
    _write(sys.stdout, text)


def note(text: str) -> None:
    """Print a sentence about the run."""
    _log.info(text)


def warn(text: str) -> None:
    """Print something that deserves a look."""
    _log.warning("Warning: %s", text)


def error(text: str) -> None:
    """Print why the run failed."""
    _write(sys.stderr, f"Error: {text}")


def table(header: Sequence[str], rows: Sequence[Sequence[str]], remarks: Sequence[str] = ()) -> None:
    """Print rows under a header, each with its remark, if any, on a line below.

    The first column names the row. Where that makes the table too wide, names become headings instead.
    """
    from rich.cells import cell_len

    cells = [[_harmless(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    space = "  " if sum(widths) + 2 * (len(widths) - 1) <= _width() else " "
    as_headings = sum(widths) + len(widths) - 1 > _width()
    heading = header[0]
    for (name, *values), remark in zip(cells, ["", *(remarks or [""] * len(rows))], strict=True):
        padded = [
            " " * (width - cell_len(value)) + value for value, width in zip(values, widths[1:], strict=True)
        ]
        if as_headings and name != heading:
            say(heading := name)
        line = space.join(["" if as_headings else name + " " * (widths[0] - cell_len(name)), *padded])
        print(f"\x1b[1m{line}\x1b[0m" if [name, *values] == cells[0] and _styled(sys.stdout) else line)
        if remark:
            say(f"    {remark}")


@contextmanager
def progress(doing: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar while work goes on, only on a terminal. Yield the function that moves it."""
    if not (sys.stderr.isatty() and _log.isEnabledFor(logging.INFO)):
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns: list[Any] = [doing, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()]
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(doing, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _write(stream: TextIO, text: str) -> None:
    # Only a terminal gets wrapped lines; in a pipe or a log, a sentence stays one line that grep can find.
    text = _harmless(text)
    if stream.isatty():
        indent = " " * (len(text) - len(text.lstrip()))
        text = textwrap.fill(
            text, _width(), subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
        )
    print(text, file=stream, flush=stream is not sys.stdout)


def _harmless(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _width() -> int:
    return shutil.get_terminal_size().columns


def _styled(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
