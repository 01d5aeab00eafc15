"""One tumour sample's copy number: its segments, the fit in use, its rivals and the calls."""

from dataclasses import dataclass

from core.coverage.noise import Noise
from core.fit.model import Calls, Fit, Landscape, ManualCopies
from core.qc import Finding
from core.segment.segments import Segments
from core.settings import Method, Sex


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
    qc: tuple[Finding, ...] = ()
    manual: tuple[ManualCopies, ...] = ()
