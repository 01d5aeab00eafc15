"""What each edit does to a Result. Pure: the same evidence, result and edit always give the same answer."""

import math
from dataclasses import replace

from core.base.errors import InputError
from core.base.progress import Progress
from core.case import edits
from core.case.decide import decide, decided_items, moves_clones, set_note, set_tier, typed_text
from core.case.derive import as_named_in, with_clones, with_findings, with_profiles, with_scores
from core.case.edits import Edit, Refused
from core.case.finding_status import status_of
from core.case.ids import id_of
from core.case.result import FitOrigin, GeneList, Result
from core.case.review import REJECTED, Inclusion, Move, span_of, successors
from core.case.segment_edits import required_segments, resegmented, with_manual_edits
from core.clones import revise
from core.copy_number.stage import profile_samples
from core.fit import refit
from core.formats.sample_names import NORMAL
from core.genome import Genome, recognize_positions
from core.model.evidence import Evidence
from core.model.lineage import NO_EVENT
from core.model.profile import Profile, identity_failures
from core.model.settings import Settings
from core.variants.exclusion import mark_excluded
from core.variants.mutation_evidence import with_mutation_evidence
from core.variants.sv_edges import with_junctions, with_rejected_junctions

MAX_COPIES = 1000
MAX_NAME = 100  # characters of a sample's name
PINNED_PLOIDY_RANGE = (0.5, 20.0)  # judgement: wider than the search, as the reviewer may know better


def apply(
    evidence: Evidence, result: Result, edit: Edit, progress: Progress | None = None, defer: bool = False
) -> Result:
    """Raises Refused. With `defer`, a decision or a confirmed fit leaves the clones behind.

    A sign-off needs a clock and the result's digest, so `Case.submit` makes that.
    """
    evidence = as_named_in(result, evidence)
    match edit:
        case edits.Decide():
            decided = decide(result, edit)
            if moves_clones(result, edit):
                decided = _after_rejection(decided)
            return decided if defer or not decided.clones_behind else with_clones(evidence, decided)
        case edits.SetTier():
            return set_tier(result, edit)
        case edits.ConfirmFit():
            return _with_confirmation(evidence, result, edit, defer)
        case edits.RenameSample():
            return _with_sample_name(result, edit)
        case edits.SetNote():
            return set_note(result, edit)
        case edits.ChooseFit() | edits.ShiftFit() | edits.PinFit() | edits.Anchor():
            profile, origin = _refitted(result, edit)
            origins = (
                *result.fit_origins[: profile.sample],
                origin,
                *result.fit_origins[profile.sample + 1 :],
            )
            return _with_profile(evidence, replace(result, fit_origins=origins), profile)
        case edits.PinSex():
            return _with_settings(evidence, result, replace(result.settings, sex=edit.sex), progress)
        case edits.SwitchMethod():
            return _with_settings(evidence, result, replace(result.settings, method=edit.method), progress)
        case edits.IncludeSample() | edits.ExcludeSample():
            return _with_inclusion(evidence, result, edit, progress)
        case edits.Split() | edits.Merge() | edits.MoveBreakpoint() | edits.MarkRegion():
            profile, drawn = resegmented(evidence, result, edit)
            return _with_profile(
                evidence, replace(result, review=replace(result.review, manual_segments=drawn)), profile
            )
        case edits.SetCopies():
            return _with_profile(evidence, result, _with_copies(result, edit))
        case edits.MoveToClone():
            return with_clones(evidence, _moved(result, edit))
        case edits.RenameClone():
            return _renamed(result, edit)
        case edits.ChooseTree():
            if edit.tree not in range(len(result.lineage.trees)):
                raise Refused("That tree no longer fits the clones.")
            return replace(result, lineage=revise.with_tree(result.lineage, edit.tree))
        case edits.SetGeneList():
            listed = None if edit.genes is None else GeneList(edit.name, edit.genes)
            return result if listed == result.gene_list else with_findings(replace(result, gene_list=listed))
        case edits.SetAssembly():
            named = replace(result, genome=_on_assembly(evidence.genome, edit.assembly))
            return with_findings(with_scores(named))
        case edits.Reopen():
            if not result.signature:
                raise Refused("This case is not signed off.")
            if not typed_text(edit.reason):
                raise Refused("Reopening a case needs a reason, which is recorded.")
            return replace(result, signature=None)
    raise TypeError(f"{type(edit).__name__} is not applied here")


def _after_rejection(result: Result) -> Result:
    """All that follows from it, or from its taking back, but for the clones."""
    rejected = result.review.sv_status == REJECTED
    profiles = tuple(with_rejected_junctions(each, rejected) for each in result.profiles)
    if any(new is not old for new, old in zip(profiles, result.profiles, strict=True)):
        result = with_findings(replace(result, profiles=profiles))
    return with_scores(replace(result, clones_behind=True))


def _profile(result: Result, sample: int) -> Profile:
    if sample not in range(len(result.profiles)):
        raise Refused("This case has no copy number to fit.")
    return result.profiles[sample]


def _with_profile(evidence: Evidence, result: Result, profile: Profile, defer: bool = False) -> Result:
    profiles = tuple(profile if each.sample == profile.sample else each for each in result.profiles)
    return with_profiles(evidence, result, profiles, defer)


def _refitted(result: Result, edit: edits.FitEdit) -> tuple[Profile, FitOrigin]:
    if isinstance(edit, edits.Anchor):
        (item,) = required_segments(result, edit.id)
        profile = result.profiles[item.sample]
        if profile.segments.germline_copies[item.row] != 2 or not math.isfinite(
            profile.calls.log2_ratio[item.row]
        ):
            raise Refused("Only a measured segment with two copies in the germline can be declared 1+1.")
        return refit.anchored(profile, item.row), "anchored"
    profile = _profile(result, edit.sample)
    if isinstance(edit, edits.ChooseFit):
        return refit.with_fit(profile, edit.fit), "automatic" if edit.fit in profile.rivals[:1] else "chosen"
    if isinstance(edit, edits.ShiftFit):
        if not math.isfinite(edit.shift):
            raise Refused("That is not a shift of the ploidy.")
        return refit.with_recall(refit.at_shift(profile, edit.shift)), "shifted"
    if edit.purity is not None and not 0 < edit.purity <= 1:
        raise Refused("Purity must be above 0 and at most 1.")
    if edit.ploidy is not None and not PINNED_PLOIDY_RANGE[0] <= edit.ploidy <= PINNED_PLOIDY_RANGE[1]:
        raise Refused(f"Ploidy must be between {PINNED_PLOIDY_RANGE[0]:g} and {PINNED_PLOIDY_RANGE[1]:g}.")
    free = edit.purity is None and edit.ploidy is None
    return refit.pinned(profile, edit.purity, edit.ploidy), "automatic" if free else "pinned"


def _with_confirmation(evidence: Evidence, result: Result, edit: edits.ConfirmFit, defer: bool) -> Result:
    profile = _profile(result, edit.sample)
    if result.fit_origins[edit.sample] != "automatic" or profile.fit not in profile.rivals[:1]:
        raise Refused("This fit was set by hand. Go back to the automatic fit to leave it open again.")
    if profile.confirmed == edit.confirmed:
        return result
    return _with_profile(
        evidence, result, refit.with_fit(replace(profile, confirmed=edit.confirmed), profile.fit), defer
    )


def _with_sample_name(result: Result, edit: edits.RenameSample) -> Result:
    if edit.sample not in range(len(result.samples)):
        raise Refused("This case has no such sample.")
    name = " ".join(typed_text(edit.name).split())
    if not name or not name.isprintable():
        raise Refused("A sample needs a name, of letters that can be printed.")
    if len(name) > MAX_NAME:
        raise Refused(f"That name has {len(name):,} characters, and the limit is {MAX_NAME}.")
    if name == NORMAL:
        raise Refused(f"Exports call the matched normal “{NORMAL}”, so a tumour cannot have that name.")
    if name in result.samples and result.samples.index(name) != edit.sample:
        raise Refused(f"Another sample is already called {name}.")
    return replace(result, samples=(*result.samples[: edit.sample], name, *result.samples[edit.sample + 1 :]))


def _with_copies(result: Result, edit: edits.SetCopies) -> Profile:
    (item,) = required_segments(result, edit.id)
    profile = result.profiles[item.sample]
    if edit.major is None or edit.minor is None:
        span = span_of(profile, item.row)
        others = tuple(
            each for each in profile.manual if (each.contig, each.start) != (span.contig, span.start)
        )
        return refit.with_fit(replace(profile, manual=others), profile.fit)
    minor, major = sorted((edit.major, edit.minor))
    if minor < 0 or major > MAX_COPIES:
        raise Refused(f"Copies must be between 0 and {MAX_COPIES:,}.")
    germline = profile.segments.germline_copies[item.row]
    if germline == 0 or (germline == 1 and minor):
        raise Refused(
            f"The germline has {'one haplotype' if germline else 'no copy'} here, so that cannot be."
        )
    return refit.with_copies(profile, item.row, major, minor)


def _with_settings(
    evidence: Evidence, result: Result, settings: Settings, progress: Progress | None
) -> Result:
    _profile(result, 0)
    if settings == result.settings:
        return result
    return _reanalyzed(evidence, replace(result, settings=settings), _included(result), progress)


def _with_inclusion(
    evidence: Evidence,
    result: Result,
    edit: edits.IncludeSample | edits.ExcludeSample,
    progress: Progress | None,
) -> Result:
    profile = _profile(result, edit.sample)
    inclusions = tuple(each for each in result.review.inclusions if each.sample != edit.sample)
    included = _included(result) - {edit.sample}
    if isinstance(edit, edits.IncludeSample):
        if not profile.excluded:
            raise Refused("This sample is not excluded.")
        if not (reason := typed_text(edit.reason)):
            raise Refused(
                "Including a sample that failed an identity check needs a reason, which is recorded."
            )
        inclusions += (Inclusion(edit.sample, reason),)
        included.add(edit.sample)
    elif inclusions == result.review.inclusions:
        raise Refused("Only a sample that was included by hand can be excluded again.")
    overruled = replace(result, review=replace(result.review, inclusions=inclusions))
    return _reanalyzed(evidence, overruled, included, progress)


def _included(result: Result) -> set[int]:
    """Despite a failed identity check: by hand, or in a case from before samples were excluded."""
    failed = {each.sample for each in result.profiles if identity_failures(each.qc) and not each.excluded}
    return failed | {each.sample for each in result.review.inclusions}


def _reanalyzed(evidence: Evidence, result: Result, included: set[int], progress: Progress | None) -> Result:
    """Segment and fit again under the result's settings, and keep what was set by hand."""
    profiles, progress = [], progress or Progress()
    fresh = profile_samples(evidence, result.settings, progress, included)
    variants = mark_excluded(result.variants, fresh)
    fresh = with_mutation_evidence(evidence, fresh, variants, result.settings, progress)
    fresh = with_junctions(evidence, fresh, variants.svs)
    for old, new, origin in zip(result.profiles, fresh, result.fit_origins, strict=True):
        new = with_rejected_junctions(new, result.review.sv_status == REJECTED)
        new = with_manual_edits(evidence, old, new, result.review.manual_segments)
        if origin != "automatic" and old.fit.purity is not None:
            new = refit.pinned(new, old.fit.purity, old.fit.ploidy)
        profiles.append(new)
    drawn = [
        span_of(profiles[s.sample], row)
        for s in result.review.manual_segments
        for row in successors(s, profiles[s.sample])
    ]
    review = replace(result.review, manual_segments=tuple(drawn))
    return with_profiles(evidence, replace(result, review=review), tuple(profiles))


def _on_assembly(genome: Genome, assembly: str) -> Genome:
    if genome.assembly or not genome.positioned or not genome.contigs:
        raise Refused("The assembly can be named only where it is unknown and the data have positions.")
    lengths = {contig.name: contig.length for contig in genome.contigs}
    try:
        named = recognize_positions(lengths, "This case", assembly)
    except InputError as error:
        raise Refused(f"This case is not on {assembly}: {error.cause}.") from error
    by_name = {contig.name: contig for contig in named.contigs}
    if strangers := [name for name in lengths if name not in by_name]:
        raise Refused(f"This case is not on {assembly}, which has no chromosome {strangers[0]}.")
    return replace(named, contigs=tuple(by_name[name] for name in lengths), gene_edition=genome.gene_edition)


def _check_clone(result: Result, clone_id: str) -> None:
    if all(clone.id != clone_id for clone in result.lineage.clones):
        raise Refused("That clone is no longer in the case.")


def _moved(result: Result, edit: edits.MoveToClone) -> Result:
    _check_clone(result, edit.clone)
    items = decided_items(result, edit.ids)
    if not items or any(status_of(result.review, item) == REJECTED for item in items):
        raise Refused("An unchanged segment or a rejected event belongs to no clone.")
    if any(result.lineage.events.of(item) == NO_EVENT for item in items):
        raise Refused(
            "A call at an immune locus, or what only an excluded sample shows, belongs to no clone."
        )
    spans = tuple(span_of(result.profiles[item.sample], item.row) for item in items if item.kind == "call")
    move = Move(edit.clone, spans, tuple(id_of(result, item) for item in items if item.kind != "call"))
    return replace(result, review=replace(result.review, moves=(*result.review.moves, move)))


def _renamed(result: Result, edit: edits.RenameClone) -> Result:
    _check_clone(result, edit.clone)
    name = typed_text(edit.name) or edit.clone
    if any(clone.name == name and clone.id != edit.clone for clone in result.lineage.clones):
        raise Refused(f"Another clone is already called {name}.")
    return replace(result, lineage=revise.renamed(result.lineage, edit.clone, name))
