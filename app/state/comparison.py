"""Second opinions on the calls: the other methods', and another tool's. They are shown and never stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from app.base.jobs import Job
from core.base.arrays import Ints
from core.base.progress import Progress
from core.case.call_rows import Call, finite
from core.case.wording import copies_text, percent
from core.model.effects import effect_of
from core.model.fit import EVENT_TYPES, UNKNOWN
from core.model.profile import Profile

if TYPE_CHECKING:  # these load the analysis, which the start screen does not wait for
    from app.state.document import Document
    from core.case.disagreements import Comparison as Report
    from core.copy_number.opinions import Verdicts
    from core.formats.peer_segments import PeerSegments

METHOD_NAMES = {"falcon": "falcon", "superfreq": "superFreq", "hmm": "OncoSNP"}


@dataclass(frozen=True)
class Opinion:
    """Someone else's segments of one sample."""

    name: str
    contig: Ints
    start: Ints
    end: Ints
    effects: Sequence[str]
    captions: Sequence[str]


@dataclass(frozen=True)
class Verdict:
    name: str
    agrees: bool
    words: str  # what the other says there

    @property
    def text(self) -> str:
        return f"{'Agrees' if self.agrees else 'Differs'}: {self.words}"


def opinion_of(profile: Profile) -> Opinion:
    segments, calls, effects, captions = profile.segments, profile.calls, [], []
    for row in range(len(segments)):
        major, minor, total = (
            None if each[row] == UNKNOWN else int(each[row])
            for each in (calls.major, calls.minor, calls.total)
        )
        state = total, minor, int(segments.germline_copies[row]), profile.fit.doubled
        share = finite(calls.cell_fraction[row])
        if calls.at_baseline[row]:
            effects.append("unchanged")
            captions.append("no change")
        else:
            effects.append(effect_of(EVENT_TYPES[calls.type[row]], *state))
            captions.append(
                (copies_text(major, minor, total) or effects[-1])
                + (f" in {percent(share)} of cells" if share else "")
            )
    return Opinion(
        METHOD_NAMES[profile.method], segments.contig, segments.start, segments.end, effects, captions
    )


class OtherMethods(QObject):
    """While it is on, the methods not in use are run from the stored evidence, and kept up with the case."""

    changed = Signal()
    progressed = Signal(str, float)

    def __init__(self, document: "Document") -> None:
        super().__init__(document)
        self._document = document
        self.on = False
        self.job: Job | None = None
        self._asked_for: object = None
        self._found: list[tuple[Profile, Opinion]] = []
        self._verdicts: dict[int, tuple[Profile, list[Verdicts]]] = {}  # by sample, for one profile of it
        document.result_changed.connect(self._keep_up)

    def toggle(self) -> None:
        self.on = not self.on
        if self.job:
            self.job.cancel()
            self.job = self._asked_for = None
        self._keep_up()
        self.changed.emit()

    def opinions(self, sample: int) -> list[Opinion]:
        return [opinion for profile, opinion in self._found if profile.sample == sample and self.on]

    def verdicts(self, call: Call) -> list[Verdict]:
        if not (opinions := self.opinions(call.sample)):
            return []
        from core.copy_number.opinions import verdicts

        ours, row = self._document.rows.result.profiles[call.sample], call.item.row
        others = [profile for profile, _ in self._found if profile.sample == call.sample]
        if call.is_doubling:
            words = ("no doubling", "genome doubled")
            return [
                Verdict(
                    METHOD_NAMES[each.method], each.fit.doubled == ours.fit.doubled, words[each.fit.doubled]
                )
                for each in others
            ]
        if call.sample not in self._verdicts or self._verdicts[call.sample][0] is not ours:
            self._verdicts[call.sample] = ours, [verdicts(ours, other) for other in others]
        return [
            Verdict(opinion.name, bool(found.agrees[row]), opinion.captions[found.segment[row]])
            for opinion, found in zip(opinions, self._verdicts[call.sample][1], strict=True)
            if found.segment[row] >= 0
        ]

    def _keep_up(self) -> None:
        result, evidence = self._document.result, self._document.evidence
        wanted = result.settings.method, result.sex, result.genome
        if not self.on or wanted == self._asked_for:
            return

        def run(progress: Progress) -> list[tuple[Profile, Opinion]]:
            from core.copy_number.opinions import other_methods

            found = other_methods(
                replace(evidence, genome=result.genome), result.profiles, result.settings, progress
            )
            return [(profile, opinion_of(profile)) for profiles in found.values() for profile in profiles]

        if self.job:
            self.job.cancel()
        self._asked_for, self._found, self._verdicts, self.job = wanted, [], {}, Job(run, self)
        self.job.progressed.connect(self._report)
        self.job.succeeded.connect(self._keep)
        self.job.failed.connect(self._fail)
        self.job.start()
        self.changed.emit()

    def _report(self, _: str, fraction: float) -> None:
        if self.job:
            self.progressed.emit("Running the other methods", fraction)

    def _keep(self, found: list[tuple[Profile, Opinion]]) -> None:
        self._found, self.job = found, None
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.toggle()
        raise error


class Overlay(QObject):
    """Another tool's segments, compared again after each edit."""

    changed = Signal()

    def __init__(self, document: "Document") -> None:
        super().__init__(document)
        self._document = document
        self.peers: dict[int, PeerSegments] = {}  # by sample
        self.reports: dict[int, Report] = {}
        self.job: Job | None = None
        document.result_changed.connect(self._compare)

    def show(self, peers: "dict[int, PeerSegments]") -> None:
        self.peers, self.reports = self.peers | peers, {}
        self._compare()

    def remove(self) -> None:
        self.peers, self.reports = {}, {}
        self._compare()
        self.changed.emit()

    def opinions(self, sample: int) -> list[Opinion]:
        if sample not in self.reports:
            return []
        peer, report = self.peers[sample], self.reports[sample]
        return [Opinion(peer.tool, peer.contig, peer.start, peer.end, report.effects, report.captions)]

    def verdicts(self, call: Call) -> list[Verdict]:
        """Over most of the stretch that both cover; none where the other tool has nothing."""
        if call.sample not in self.reports:
            return []
        peer, report = self.peers[call.sample], self.reports[call.sample]
        shared = peer.end.clip(max=call.end) - peer.start.clip(min=call.start) + 1
        shared = shared.clip(min=0) * (peer.contig == call.contig)
        if not shared.any() or report.captions[shared.argmax()] == "no call":
            return []
        against = [row for row in report.rows if row.call_id == call.id]
        if 2 * sum(row.end - row.start + 1 for row in against) > shared.sum():
            return [Verdict(peer.tool, False, against[0].theirs)]
        return [Verdict(peer.tool, True, report.captions[shared.argmax()])]

    def _compare(self) -> None:
        result, peers = self._document.result, self.peers

        def compare(_: Progress) -> "dict[int, Report]":
            from core.case.disagreements import disagreements

            return {sample: disagreements(result, sample, peer) for sample, peer in peers.items()}

        if self.job:
            self.job.cancel()
        if peers:
            self.job = Job(compare, self)
            self.job.succeeded.connect(self._keep)
            self.job.start()

    def _keep(self, reports: "dict[int, Report]") -> None:
        self.reports = reports
        self.changed.emit()


class Comparison(QObject):
    """Both kinds as one, for the panels."""

    changed = Signal()

    def __init__(self, document: "Document") -> None:
        super().__init__(document)
        self.methods, self.overlay = OtherMethods(document), Overlay(document)
        self.methods.changed.connect(self.changed)
        self.overlay.changed.connect(self.changed)

    def opinions(self, sample: int) -> list[Opinion]:
        return self.methods.opinions(sample) + self.overlay.opinions(sample)

    def verdicts(self, call: Call) -> list[Verdict]:
        return self.methods.verdicts(call) + self.overlay.verdicts(call)
