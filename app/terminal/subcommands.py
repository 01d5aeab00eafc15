"""What each command does. Each imports what it needs, so that none waits for another's libraries."""

import os
import shlex
import shutil
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from app.terminal.meter import metered
from app.terminal.options import inputs_of, settings_of
from app.terminal.streams import say, say_table, tell
from core.base import system
from core.base.errors import InputError
from core.model.settings import Settings


def window(options: Namespace) -> int:
    if options.case is not None and not os.path.lexists(options.case):
        raise InputError(options.case, "there is no such case or command", "See `clonelens --help`.")
    from app.terminal.display import open_window

    return open_window(options.case, status_without_display=2)


def demo(options: Namespace) -> int:
    from app.terminal.display import open_window
    from app.terminal.summary import print_case
    from core.base.whole_file import make_folder
    from core.pipeline import analyze
    from core.simulate.demo import write_demo

    folder = options.output or system.demo_folder()
    case = folder / "demo.clonelens"
    if case.exists() and not options.force:
        tell(f"{case} exists, and is kept with its review. Add --force to make it afresh.")
    else:
        make_folder(folder)
        with metered() as progress:
            inputs = write_demo(folder, progress.part(0, 0.5))
            analyze(inputs, Settings(), case, progress.part(0.5, 1), options.force)
    print_case(case)
    if options.no_window or not system.has_display():
        say(f"\nTo review it, on a computer with a display: {_command_that_opens(case)}")
        return 0
    return open_window(case, status_without_display=0)


def analyze(options: Namespace) -> int:
    from app.terminal.summary import print_case
    from core import pipeline

    with metered() as progress:
        pipeline.analyze(inputs_of(options), settings_of(options), options.output, progress, options.force)
    print_case(options.output)
    return 0


def export(options: Namespace) -> int:
    from app.exporting.run import export_case

    choices = options.sample, options.paper, options.panel, options.contigs
    for note in export_case(options.case, options.format, options.output, *choices):
        tell(f"Note: {note}")
    return 0


def batch(options: Namespace) -> int:
    from app.terminal.summary import SAMPLE_HEADINGS, sample_cells
    from core.cohort.run import run_cohort
    from core.cohort.sheet import read_sheet

    patients = read_sheet(options.sheet, options.output, inputs_of(options))
    with metered() as progress:
        outcomes = run_cohort(patients, settings_of(options), progress, options.scheduler, options.force)
    rows: list[tuple[str, ...]] = [("patient", "status", *SAMPLE_HEADINGS, "decisions")]
    for outcome in outcomes:
        if outcome.message:
            tell(f"{outcome.patient}: {outcome.message}")
        samples = (
            map(sample_cells, outcome.summary.samples) if outcome.summary else [[""] * len(SAMPLE_HEADINGS)]
        )
        progress_text = outcome.summary.progress_text if outcome.summary else ""
        rows += [
            (outcome.patient, outcome.status, *cells, "" if place else progress_text)
            for place, cells in enumerate(samples)
        ]
    say_table(rows)
    failed = [outcome for outcome in outcomes if outcome.status == "failed"]
    say(f"\n{len(outcomes) - len(failed)} of {len(outcomes)} patients have a case.")
    if len(failed) < len(outcomes):
        say(f"To review them: {_command_that_opens(options.output)}")
    return 0 if not failed else 1 if any(outcome.our_fault for outcome in failed) else 2


def panel(options: Namespace) -> int:
    from core.formats.panel_file import is_panel
    from core.normals.build import save_panel

    if os.path.lexists(options.output) and not (options.force and is_panel(options.output)):
        mend = "Choose another name. --force replaces a panel, and nothing else."
        raise InputError(options.output, "it exists already", mend)
    with metered() as progress:
        saved = save_panel(inputs_of(options), settings_of(options), options.output, progress)
    for note in saved.notes:
        tell(f"Note: {note}")
    say(f"Saved. Use it with: --panel {shlex.quote(str(options.output))}")
    return 0


def _command_that_opens(path: Path) -> str:
    program = sys.argv[0] if Path(sys.argv[0]).name == "clonelens" else "clonelens"
    return shlex.join(["clonelens" if shutil.which("clonelens") == program else program, str(path)])


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    command.__name__: command for command in (window, demo, analyze, export, batch, panel)
}
