"""One tumour sample's copy number: its segments, the fit in use, its rivals and the calls."""

from dataclasses import dataclass

from core.model.fit import Calls, Fit, Landscape, ManualCopies
from core.model.noise import Noise
from core.model.qc import QcFinding
from core.model.segments import Segments
from core.model.settings import Method, Sex


@dataclass(frozen=True)
class Profile:
    sample: int  # index into Evidence.samples
    method: Method
    sex: Sex | None  # the patient's; None where the data cannot tell
    noise: Noise
    segments: Segments
    landscape: Landscape
    rivals: tuple[Fit, ...]  # best first; the first is the automatic fit
    fit: Fit
    calls: Calls
    qc: tuple[QcFinding, ...] = ()
    manual: tuple[ManualCopies, ...] = ()
    excluded: bool = False  # it failed an identity check, and no reviewer has overruled that
