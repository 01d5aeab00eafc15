"""What happened to the whole genome: a doubling, and near-haploidy."""

from collections.abc import Iterator, Sequence

from core.findings.changes import Change, Draft, mean_presence, total_length
from core.genome import Genome
from core.model.fit import MAX_CONFIDENCE
from core.model.lineage import Item
from core.model.profile import Profile

# Judgement: the share of the autosomes with one haplotype left. ISCN's near-haploid range ends at 34
# chromosomes, which is a little over half. Ordinary doubled tumours reach that, and so must have the 30
# chromosomes or fewer of near-haploid leukaemia.
HAPLOID_SHARE, HAPLOID_SHARE_IF_DOUBLED = 0.52, 0.7
MIN_GENOME = 0.5  # judgement: the share of the autosomes that the data must span


def doubling_chance(profile: Profile) -> float | None:
    """The summed probability of the doubled fits. None for a fit that the reviewer set or confirmed."""
    fit = profile.fit
    if not fit.doubled or fit.probability is None or not profile.open_fits:
        return None
    return MAX_CONFIDENCE * sum(each.probability or 0.0 for each in profile.rivals if each.doubled)


def doubling_drafts(profiles: Sequence[Profile]) -> Iterator[Draft]:
    if doubled := [each for each in profiles if each.fit.doubled and not each.excluded]:
        chance = max(doubling_chance(each) or MAX_CONFIDENCE for each in doubled)
        parts = [Item("doubling", 0, each.sample) for each in doubled]
        yield Draft("doubling", "doubling", "key", chance, variants=parts)


def with_near_haploidy(
    drafts: list[Draft], genome: Genome, profiles: Sequence[Profile], changes: Sequence[list[Change]]
) -> list[Draft]:
    """The chromosomes that such a biopsy lost are one event, and no longer a finding each."""
    whole = sum(contig.length for contig in genome.contigs if contig.key not in ("X", "Y"))
    chances = {}
    for profile in (each for each in profiles if not each.excluded and each.fit.purity):
        autosomal = [
            c for c, is_so in zip(changes[profile.sample], profile.segments.autosomal, strict=True) if is_so
        ]
        halved = [change for change in autosomal if change.one_haplotype]
        share = HAPLOID_SHARE_IF_DOUBLED if profile.fit.doubled else HAPLOID_SHARE
        spanned = total_length(autosomal)
        few = profile.fit.doubled or (profile.fit.ploidy or 2.0) <= 2 - HAPLOID_SHARE
        if (
            few
            and genome.assembly
            and spanned >= MIN_GENOME * whole
            and total_length(halved) >= share * spanned
        ):
            chances[profile.sample] = mean_presence(halved)

    def is_part(draft: Draft) -> bool:
        halved = [each for each in draft.calls if each.sample in chances and each.one_haplotype]
        return (
            draft.kind == "arm"
            and 2 * total_length(halved)
            >= total_length(each for each in draft.calls if each.sample in chances)
            > 0
        )

    calls = [
        change for draft in drafts if is_part(draft) for change in draft.calls if change.sample in chances
    ]
    if not calls:
        return drafts
    for draft in list(filter(is_part, drafts)):
        draft.calls = [change for change in draft.calls if change.sample not in chances]
    rest = [draft for draft in drafts if draft.calls or draft.variants]
    return [Draft("near_haploid", "near_haploid", "key", max(chances.values()), calls), *rest]
