"""What a reviewer can do to a case. An edit is a record; `core.case.apply` says what follows from it.

An event is named by its row's `id` (see `core.case.ids`), a sample and a contig by index. Each edit's
`action` is its name in the history and in exports, so it never changes.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal

from core.model.fit import Fit
from core.model.settings import Method, Sex

Choice = Literal["accepted", "rejected", "unreviewed"]
TIERS = ("1A", "1B", "2", "3", "4")


class Refused(Exception):
    """An edit that was not made. The message is a sentence for the reviewer."""


@dataclass(frozen=True)
class Decide:
    """Accept, reject or take back any number of findings, calls, SNVs, SVs and doublings at once.

    A finding stands for those of its parts that are still to review, or for all if none is.
    """

    ids: tuple[str, ...]
    status: Choice

    @property
    def action(self) -> str:
        return {"accepted": "accept", "rejected": "reject", "unreviewed": "unreview"}[self.status]


@dataclass(frozen=True)
class SetNote:
    action: ClassVar[str] = "note"
    id: str
    text: str  # replaces the event's note, or that of each part of a finding; "" removes it


@dataclass(frozen=True)
class SetTier:
    """The reviewer's, as in the ACMG/CGC standard. It is kept on the finding's parts."""

    action: ClassVar[str] = "tier"
    id: str  # a finding's
    tier: str | None  # one of TIERS; None removes it


@dataclass(frozen=True)
class ConfirmFit:
    """Say that a sample's automatic fit is right, so that its rivals no longer cast doubt on the calls."""

    action: ClassVar[str] = "confirm_fit"
    sample: int
    confirmed: bool = True  # False takes that back


@dataclass(frozen=True)
class RenameSample:
    action: ClassVar[str] = "rename_sample"
    sample: int
    name: str


@dataclass(frozen=True)
class ChooseFit:
    """Adopt one of a sample's rival fits."""

    action: ClassVar[str] = "choose_fit"
    sample: int
    fit: Fit


@dataclass(frozen=True)
class ShiftFit:
    """Where a drag of the maypole ended."""

    action: ClassVar[str] = "shift_fit"
    sample: int
    shift: float


@dataclass(frozen=True)
class PinFit:
    """Fix purity, ploidy or both; the other is fitted. Also a click on the landscape."""

    action: ClassVar[str] = "pin_fit"
    sample: int
    purity: float | None
    ploidy: float | None


@dataclass(frozen=True)
class Anchor:
    """Declare a segment to be 1+1, and refit around it."""

    action: ClassVar[str] = "anchor"
    id: str


@dataclass(frozen=True)
class PinSex:
    action: ClassVar[str] = "pin_sex"
    sex: Sex | None  # None: inferred again


@dataclass(frozen=True)
class SwitchMethod:
    action: ClassVar[str] = "switch_method"
    method: Method


@dataclass(frozen=True)
class IncludeSample:
    """Overrule a failed identity check. Every biopsy is then segmented and fitted again."""

    action: ClassVar[str] = "include_sample"
    sample: int
    reason: str


@dataclass(frozen=True)
class ExcludeSample:
    """Take an `IncludeSample` back. What was decided of the sample is kept, for if it is included again."""

    action: ClassVar[str] = "exclude_sample"
    sample: int


@dataclass(frozen=True)
class Split:
    action: ClassVar[str] = "split"
    id: str
    position: int  # the first base of the right-hand part


@dataclass(frozen=True)
class Merge:
    """Join neighbouring segments of one sample, with any that lie between them."""

    action: ClassVar[str] = "merge"
    ids: tuple[str, ...]


@dataclass(frozen=True)
class MoveBreakpoint:
    action: ClassVar[str] = "move_breakpoint"
    id: str  # the segment to the right of the breakpoint
    position: int  # its new first base


@dataclass(frozen=True)
class MarkRegion:
    """Make a region one segment of its own, which is then called like any other."""

    action: ClassVar[str] = "mark_region"
    sample: int
    contig: int
    start: int
    end: int


@dataclass(frozen=True)
class SetCopies:
    action: ClassVar[str] = "set_copies"
    id: str
    major: int | None  # None, with minor: back to the fitted copies
    minor: int | None


@dataclass(frozen=True)
class MoveToClone:
    action: ClassVar[str] = "move_to_clone"
    ids: tuple[str, ...]
    clone: str  # a clone's id, not its name


@dataclass(frozen=True)
class RenameClone:
    action: ClassVar[str] = "rename_clone"
    clone: str
    name: str  # "" gives it its letter back


@dataclass(frozen=True)
class ChooseTree:
    action: ClassVar[str] = "choose_tree"
    tree: int  # index into the lineage's rival trees


@dataclass(frozen=True)
class SetGeneList:
    """Use a lab's own cancer genes in this case."""

    action: ClassVar[str] = "set_gene_list"
    name: str
    genes: tuple[tuple[str, str], ...] | None  # symbol and role; None: back to the list that ships


@dataclass(frozen=True)
class SetAssembly:
    """Name the assembly that a table could not prove. Calls gain bands and genes; none is fitted again."""

    action: ClassVar[str] = "set_assembly"
    assembly: str


@dataclass(frozen=True)
class SignOff:
    """Lock the case. Neither this nor `Reopen` can be undone: each is answered by the other."""

    action: ClassVar[str] = "sign_off"
    name: str


@dataclass(frozen=True)
class Reopen:
    action: ClassVar[str] = "reopen"
    reason: str


FitEdit = ChooseFit | ShiftFit | PinFit | Anchor
SegmentEdit = Split | Merge | MoveBreakpoint | MarkRegion
CloneEdit = MoveToClone | RenameClone | ChooseTree
Edit = (
    Decide
    | SetNote
    | SetTier
    | ConfirmFit
    | RenameSample
    | FitEdit
    | PinSex
    | SwitchMethod
    | IncludeSample
    | ExcludeSample
    | SegmentEdit
    | SetCopies
    | CloneEdit
    | SetGeneList
    | SetAssembly
    | SignOff
    | Reopen
)
