"""What long work shows as it goes: on a terminal, a bar with its counts and the time left; in a log, its stages."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from ..configs.progress import watched_by
from .printing import note

if TYPE_CHECKING:
    from rich.progress import TaskID

log = logging.getLogger("enginelife")


class _Bars:
    """One bar for each work that is going on. While there is none, the latest stage is shown in their place."""

    def __init__(self) -> None:
        from rich import progress as rich
        from rich.console import Console

        self.display = rich.Progress(
            rich.SpinnerColumn(),
            rich.TextColumn("{task.description}", markup=False),
            rich.BarColumn(),
            rich.TextColumn("{task.fields[count]}"),
            rich.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            # Results that are printed meanwhile go above the bars, unless they are meant for a file.
            redirect_stdout=sys.stdout.isatty(),
        )
        self.stage = self.display.add_task("", total=None, count="", visible=False)
        self.bars: dict[str, TaskID] = {}

    def show_stage(self, stage: str) -> None:
        self.display.update(self.stage, description=stage, visible=not self.bars)

    def begin(self, work: str, total: int) -> None:
        self.display.update(self.stage, visible=False)
        self.bars[work] = self.display.add_task(work, total=total, count=f"0/{total}")

    def advance(self, work: str, count: int) -> None:
        for bar in self.display.tasks:
            if bar.id == self.bars.get(work):
                self.display.update(bar.id, advance=count, count=f"{bar.completed + count:.0f}/{bar.total}")

    def end(self, work: str) -> None:
        if work in self.bars:
            self.display.remove_task(self.bars.pop(work))


class _StageHandler(logging.Handler):
    def __init__(self, show_stage: Callable[[str], None]) -> None:
        super().__init__()
        self.show_stage = show_stage

    def emit(self, record: logging.LogRecord) -> None:
        show = self.show_stage if record.levelno < logging.WARNING else note
        show(record.getMessage())


@contextmanager
def progress(with_bars: bool = True) -> Iterator[None]:
    with ExitStack() as stack:
        handler = _StageHandler(note)
        if with_bars and sys.stderr.isatty():
            bars = _Bars()
            handler = _StageHandler(bars.show_stage)
            stack.enter_context(bars.display)
            stack.enter_context(watched_by(bars))
        log.setLevel(logging.INFO)
        log.propagate = False
        log.addHandler(handler)
        try:
            yield
        finally:
            log.removeHandler(handler)
            log.propagate = True
