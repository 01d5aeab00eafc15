"""Every command of the window, once. The menus, the buttons and the sheet of shortcuts come from here."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from app.dialogs import corrections, manual, signing
from app.dialogs.corrections import neighbor, picked_segment
from app.dialogs.messages import Message
from app.panels.evidence.finding import OTHER_FIT
from app.shell import case_files
from app.shell.menus import Command, Menu, Test
from app.shell.shortcuts import show_shortcuts
from app.shell.tiers import MEANINGS
from app.state import review
from app.state.comparison import METHOD_NAMES
from app.state.document import Document
from app.state.selection import Selection
from core.case import edits
from core.case.exclusion import overruling

if TYPE_CHECKING:
    from app.shell.window import MainWindow


def when(test: Callable[[Document], object] = lambda _: True) -> Test:
    """While a case is in view, and the test holds of it."""
    return lambda window: window.reviewing and test(window.document)


def _idle(window: "MainWindow") -> bool:
    return not window.working


def _ask(dialog: Callable[["MainWindow", Document], object]) -> Test:
    return lambda window: dialog(window, window.document)


def _turn_sample(document: Document, by: int) -> None:
    document.set_sample((document.sample + by) % len(document.result.samples))


def _reject(window: "MainWindow") -> None:
    if review.picked_fit(window.document):
        offer = "Compare the fits", window.commands.actions["landscape"].trigger
        Message(window, "To reject a fit, choose another", OTHER_FIT, offer, "info")
    else:
        review.decide(window.document, "rejected")


def _tier(tier: str | None) -> Command:
    """Its last character picks it from the open menu."""
    return Command(
        f"tier_{tier or 'none'}",
        f"{tier[:-1]}&{tier[-1]}   {MEANINGS[tier]}" if tier else "&No tier",
        "",
        lambda w: review.set_tier(w.document, tier),
        _TIERABLE,
        when(lambda d: (finding := review.tierable(d)) and finding.tier == tier),
    )


def _method(name: str, title: str) -> Command:
    return Command(
        f"method_{name}",
        title,
        "",
        lambda w: w.document.submit(edits.SwitchMethod(name)),  # type: ignore[arg-type]
        _REFITTABLE,
        when(lambda d: d.result.settings.method == name),
    )


def _scheme(name: str, title: str) -> Command:
    return Command(
        f"scheme_{name}", title, "", lambda w: w.use_scheme(name), None, lambda w: w.scheme == name
    )


def _panel(title: str, keys: str = "") -> Command:
    name = title.lower()
    return Command(
        name,
        title,
        keys,
        lambda w: w.workbench.bring_up(title),
        lambda w: w.reviewing and title in w.workbench.panels,
    )


_OPEN = when()
_TRACKED = when(lambda d: d.result.profiles)
_EDITABLE = when(lambda d: not d.read_only)
_REFITTABLE = when(lambda d: d.result.profiles and not d.read_only)
_DECIDABLE = when(review.can_decide)
_TIERABLE = when(lambda d: review.tierable(d) and not d.read_only)
_SEGMENT = when(picked_segment)
_SEVERAL_SAMPLES = when(lambda d: len(d.result.samples) > 1)

# fmt: off
FILE = Menu("&File", (
    Command("new", "New analysis…", "Ctrl+N", lambda w: w.show_form(), _idle, icon="new"),
    Command("open", "Open a case…", "Ctrl+O", case_files.choose_case, _idle, icon="open"),
    Command("open_folder", "Open a folder of cases…", "Ctrl+Shift+O", case_files.choose_folder, _idle),
    Menu("Open recent"),
    Command("demo", "Try the demo", "", lambda w: w.runner.demo(), _idle),
    None,
    Command("worklist", "Back to the worklist", "Ctrl+Shift+W", lambda w: w.close_case(),
            lambda w: w.reviewing and w.worklist),
    Command("next_case", "Next case", "Ctrl+PgDown", lambda w: w.next_case(),
            lambda w: w.reviewing and w.worklist, icon="forward"),
    None,
    Command("save_as", "Save elsewhere…", "Ctrl+Shift+S", _ask(case_files.save_elsewhere), _OPEN),
    Menu("&Export"),
    None,
    Command("close", "Close", "Ctrl+W", lambda w: w.go_home(), lambda w: _idle(w) and not w.at_home),
    Command("quit", "Quit", "Ctrl+Q", lambda w: w.close()),
))
REVIEW = Menu("&Review", (
    Command("next", "Next unreviewed", "N", lambda w: review.step(w.document, +1), _OPEN, repeats=True),
    Command("previous", "Previous unreviewed", "P", lambda w: review.step(w.document, -1), _OPEN,
            repeats=True),
    None,
    Command("accept", "Accept", "A", lambda w: review.decide(w.document, "accepted"), _DECIDABLE),
    Command("reject", "Reject", "R", _reject, _DECIDABLE),
    Command("unreview", "Back to unreviewed", "U", lambda w: review.decide(w.document, "unreviewed"),
            _DECIDABLE),
    Command("note", "Write a note", "T", lambda w: w.workbench.write_note(),
            lambda w: w.reviewing and w.workbench.card.note.isEnabled()),
    Command("tier", "Give a tier…", "I", lambda w: w.workbench.offer_tiers(), _TIERABLE),
    Menu("Tier", tuple(map(_tier, (*edits.TIERS, None))), exclusive=True),
    None,
    Command("undo", "Undo", "Ctrl+Z", lambda w: w.document.undo(),
            when(lambda d: d.case.to_undo or (d.busy and not d.read_only)), icon="undo"),
    Command("redo", "Redo", "Ctrl+Shift+Z Ctrl+Y", lambda w: w.document.redo(),
            when(lambda d: d.case.to_redo or (d.busy and not d.read_only)), icon="redo"),
    None,
    Command("pick_all", "Pick every row of the table", "Ctrl+A", lambda w: w.workbench.table.grid.selectAll(),
            _OPEN),
    Command("pick_none", "Pick nothing", "Ctrl+Shift+A", lambda w: w.document.select(Selection()), _OPEN),
    Command("filter", "Filter the table", "Ctrl+F", lambda w: w.workbench.filter_table(), _OPEN),
    None,
    Command("sign_off", "Sign off…", "Ctrl+Shift+Return", _ask(signing.sign_off), _EDITABLE, icon="lock"),
    Command("reopen", "Reopen…", "", _ask(signing.reopen),
            when(lambda d: d.result.signature and not d.case.read_only)),
))
CORRECT = Menu("&Correct", (
    Command("copies", "Set copies…", "C", _ask(corrections.set_copies), _SEGMENT),
    Command("free_copies", "Back to the fitted copies", "",
            lambda w: w.document.submit(edits.SetCopies(w.document.selection.ids[0], None, None)),
            when(lambda d: (call := picked_segment(d)) and "copies" in call.manual)),
    Command("anchor", "Declare 1+1 and refit", "Ctrl+D",
            lambda w: w.document.submit(edits.Anchor(w.document.selection.ids[0])), _SEGMENT),
    None,
    Command("split", "Split…", "X", _ask(corrections.split), _SEGMENT),
    Command("breakpoint", "Move a breakpoint…", "B", _ask(corrections.move_breakpoint),
            when(lambda d: neighbor(d, -1) or neighbor(d, +1))),
    Command("merge_left", "Merge with the segment to the left", "Ctrl+J",
            lambda w: corrections.merge_with(w.document, -1), when(lambda d: neighbor(d, -1))),
    Command("merge_right", "Merge with the segment to the right", "Ctrl+K",
            lambda w: corrections.merge_with(w.document, +1), when(lambda d: neighbor(d, +1))),
    Command("merge", "Merge the picked segments", "Ctrl+Shift+M",
            lambda w: w.document.submit(edits.Merge(w.document.selection.ids)),
            when(lambda d: not d.read_only and d.selection.kind == "call" and len(d.selection.ids) > 1)),
    Command("mark", "Mark a region as a new call…", "M", _ask(corrections.mark_region), _REFITTABLE),
    None,
    Command("move", "Move to another clone…", "V", _ask(corrections.move_to_clone),
            when(lambda d: review.can_decide(d) and d.selection.ids and d.result.lineage.clones)),
    Command("rename", "Rename the clone…", "", lambda w: w.workbench.clones.rename(),
            when(lambda d: d.selection.clone and not d.read_only)),
    Command("rename_sample", "Rename this sample…", "", _ask(corrections.rename_sample), _EDITABLE,
            icon="pencil", short="Rename…"),
))
ANALYSIS = Menu("&Analysis", (
    Command("pin", "Set purity, ploidy or sex…", "Ctrl+R", _ask(corrections.pin), _REFITTABLE),
    Command("automatic", "Back to the automatic fit", "",
            lambda w: w.document.submit(edits.PinFit(w.document.sample, None, None)),
            when(lambda d: d.profile and not d.read_only and d.profile.fit != d.profile.rivals[0])),
    Menu("Method", tuple(_method(name, title) for name, title in METHOD_NAMES.items()), exclusive=True),
    Command("include", "Include this sample anyway…", "", _ask(corrections.include_sample),
            when(lambda d: d.result.is_excluded(d.sample) and not d.read_only)),
    Command("exclude", "Exclude this sample again", "",
            lambda w: w.document.submit(edits.ExcludeSample(w.document.sample)),
            when(lambda d: overruling(d.result, d.sample) and not d.read_only)),
    None,
    Command("compare", "Compare methods", "Ctrl+M", lambda w: w.document.comparison.methods.toggle(),
            _TRACKED,
            when(lambda d: d.comparison.methods.on)),
    Command("overlay", "Overlay another tool’s segments…", "", _ask(case_files.overlay), _TRACKED),
    Command("no_overlay", "Remove the overlay", "", lambda w: w.document.comparison.overlay.remove(),
            when(lambda d: d.comparison.overlay.peers)),
    None,
    Command("assembly", "Name the assembly…", "", _ask(corrections.name_assembly),
            when(corrections.can_name_assembly)),
    Command("gene_list", "Load a list of cancer genes…", "", _ask(case_files.load_gene_list), _EDITABLE),
    Command("own_gene_list", "Back to the built-in cancer genes", "",
            lambda w: w.document.submit(edits.SetGeneList("", None)),
            when(lambda d: d.result.gene_list and not d.read_only)),
    None,
    Command("panel", "Save a panel of normals…", "", case_files.save_panel, _idle),
))
GO = Menu("&Go", (
    Command("locus", "Go to a gene or locus", "Ctrl+L", lambda w: w.workbench.type_locus(), _OPEN),
    Command("back", "Back", "Alt+Left", lambda w: w.document.view.back(), when(lambda d: d.view.behind),
            icon="back"),
    Command("forward", "Forward", "Alt+Right", lambda w: w.document.view.forward(),
            when(lambda d: d.view.ahead), icon="forward"),
    None,
    Command("whole", "Whole genome", "G", lambda w: w.document.view.go(w.document.axis.whole), _TRACKED,
            icon="genome"),
    Command("chromosome", "Whole chromosome", "H", lambda w: w.document.view.to_chromosome(), _TRACKED),
    Command("reveal", "Zoom to what is picked", "F", lambda w: w.document.reveal(),
            when(lambda d: d.profile and d.selection.targets)),
    Command("zoom_in", "Zoom in", "+ = Ctrl+=", lambda w: w.document.view.zoom(0.5), _TRACKED, repeats=True),
    Command("zoom_out", "Zoom out", "- Ctrl+-", lambda w: w.document.view.zoom(2), _TRACKED, repeats=True),
    Command("left", "Pan left", "Shift+Left", lambda w: w.document.view.pan(-0.2), _TRACKED, repeats=True),
    Command("right", "Pan right", "Shift+Right", lambda w: w.document.view.pan(0.2), _TRACKED, repeats=True),
    None,
    Command("segment_left", "Segment to the left", "J", lambda w: review.step_along(w.document, -1), _TRACKED,
            repeats=True),
    Command("segment_right", "Segment to the right", "K", lambda w: review.step_along(w.document, +1),
            _TRACKED, repeats=True),
    Command("previous_sample", "Previous sample", "[", lambda w: _turn_sample(w.document, -1),
            _SEVERAL_SAMPLES),
    Command("next_sample", "Next sample", "]", lambda w: _turn_sample(w.document, +1), _SEVERAL_SAMPLES),
))
VIEW = Menu("&View", (
    Command("stacked", "Stack the biopsies", "S",
            lambda w: w.document.view.set_stacked(not w.document.view.stacked),
            when(lambda d: len(d.result.profiles) > 1), when(lambda d: d.view.stacked), short="All biopsies"),
    Command("normal_baf", "Show the normal’s BAF", "Ctrl+B",
            lambda w: w.document.view.set_normal_baf(not w.document.view.normal_baf),
            when(lambda d: d.profile and d.evidence.matched), when(lambda d: d.view.normal_baf),
            short="Normal’s BAF"),
    None,
    _panel("Tracks", "1"), _panel("Reads", "2"), _panel("Noise"), _panel("Maypole", "3"),
    _panel("Landscape"), _panel("Could be missed"),
    _panel("Clones", "4"), _panel("Findings", "D"), _panel("Calls", "5"), _panel("Mutations", "6"),
    _panel("SVs", "7"), _panel("Genes", "8"),
    _panel("History", "9"), _panel("Evidence"), _panel("Sample", "0"),
    None,
    Menu("Docks"),
    Command("reset", "Reset the layout", "", lambda w: w.workbench.reset_layout(), _OPEN),
    Menu("Colours", (_scheme("system", "As the system"), _scheme("light", "Light"), _scheme("dark", "Dark")),
            exclusive=True),
))
HELP = Menu("&Help", (
    Command("manual", "Manual", "F1", manual.show_manual),
    Command("shortcuts", "Keyboard shortcuts", "? Ctrl+/",
            lambda w: show_shortcuts(w, w.commands.table)),
    Command("about", "About CloneLens", "", manual.show_about),
))
# fmt: on
TABLE = (FILE, REVIEW, CORRECT, ANALYSIS, GO, VIEW, HELP)
