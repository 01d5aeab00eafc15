"""A call in a clinician's words: "Loss of one copy of 17p (TP53) in 70% of cells"."""

from collections.abc import Sequence

from core.findings.arms import SLIVER_OF_ARM, WHOLE_ARM
from core.genome import Genome, band_range, centromere
from core.genome.immune_loci import ImmuneLocus
from core.model.effects import Effect

EFFECT_NAMES: dict[Effect, str] = {
    "amplification": "Amplification",
    "gain": "Gain",
    "loh": "Copy-neutral LOH",
    "imbalance": "Allelic imbalance",
    "loss": "Loss",
    "deletion": "Homozygous deletion",
    "unchanged": "Unchanged",
    "doubling": "Genome doubling",
}
NAMED_GENES = 3
TOO_FEW_READS = "Too few reads to tell at {}"
UNSEEN = "No change seen in {}: too few tumour cells to rule one out"
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight")


def locus_text(genome: Genome, contig: int, start: int, end: int) -> str:
    prefix = f"{genome.contigs[contig].name}:" if genome.positioned else "loci "
    return f"{prefix}{start:,}-{end:,}"


def region_name(genome: Genome, contig: int, start: int, end: int) -> str:
    """The shortest fair name: "chromosome 7", "17p", "9p21.3" or, with no bands, the locus."""
    key, length = genome.contigs[contig].key, genome.contigs[contig].length
    if middle := centromere(genome, contig):
        short, long = (
            max(0, min(end, high) - max(start, low)) / max(high - low, 1)
            for low, high in ((1, middle[0]), (middle[1], length))
        )
        if long >= WHOLE_ARM and (short >= WHOLE_ARM or (genome.assembly or "").startswith("GRCm")):
            return f"chromosome {key}"
        if max(short, long) >= WHOLE_ARM and min(short, long) <= SLIVER_OF_ARM:
            return key + ("p" if short > long else "q")
    return band_range(genome, contig, start, end) or locus_text(genome, contig, start, end)


def size_text(bases: int) -> str:
    if bases < 1000:
        return f"{bases} bp"
    scaled, unit = (bases / 1e3, "kb") if bases < 999_500 else (bases / 1e6, "Mb")
    return f"{scaled:.{1 if scaled < 9.95 else 0}f} {unit}"


def percent(fraction: float) -> str:
    return "under 1%" if 0 < fraction < 0.005 else f"{fraction:.0%}"


def confidence_text(confidence: float) -> str:
    """Rounded down, so that it never reads 100%, nor 90% beside a "?"."""
    return f"{int(round(confidence * 100, 6))}%" if confidence >= 0.01 else "under 1%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def number_word(number: int) -> str:
    return _NUMBERS[number] if number < len(_NUMBERS) else str(number)


def copies_text(major: int | None, minor: int | None, total: int | None) -> str:
    """Major and minor, "2+1", or the total alone where it cannot be split."""
    return (
        f"{major}+{minor}" if major is not None and minor is not None else "" if total is None else str(total)
    )


def named_place(region: str, genes: Sequence[str]) -> str:
    return f"{region} ({gene_names(genes)})" if genes else region


def gene_names(genes: Sequence[str]) -> str:
    if len(genes) <= NAMED_GENES + 1:  # "and 1 more" is longer than the name
        return ", ".join(genes)
    return f"{', '.join(genes[:NAMED_GENES])} and {len(genes) - NAMED_GENES} more"


def change_text(effect: Effect, total: int | None, minor: int | None, germline: int, doubled: bool) -> str:
    """The change, with "{}" standing for its place."""
    baseline = germline * (2 if doubled else 1)
    if effect == "unchanged":
        return "No change in {}" + (" beyond the doubling" if doubled else "")
    if effect == "loh":
        return "Copy-neutral loss of heterozygosity of {}"
    if effect == "imbalance":
        return "Allelic imbalance of {}"
    if effect == "deletion":
        lost = "all copies" if doubled else "both copies" if germline == 2 else "the only copy"
        return f"Loss of {lost} of {{}}"
    if total is None:
        return f"{EFFECT_NAMES[effect]} of {{}}"
    homozygous = (
        ", with loss of heterozygosity," if germline == 2 and minor == 0 and (doubled or total > 1) else ""
    )
    if effect == "amplification":
        return f"Amplification of {{}} to {total} copies{homozygous}"
    change = abs(total - baseline)
    copies = f"{_NUMBERS[change]} {'copy' if change == 1 else 'copies'}"
    if doubled and effect == "loss":
        copies = f"{_NUMBERS[change]} of the {_NUMBERS[baseline]} copies"
    return f"{EFFECT_NAMES[effect]} of {copies} of {{}}{homozygous}"


def immune_text(locus: ImmuneLocus, effect: Effect) -> str:
    """A call there, as a whole sentence."""
    if effect in ("loh", "imbalance"):
        seen = "Allelic imbalance"
    else:
        seen = "Lower depth" if effect in ("loss", "deletion") else "Higher depth"
    if locus.symbol == "HLA":
        possible = "" if seen == "Higher depth" else ", though a true HLA loss is possible"
        return f"{seen} in the {locus.name}: reads map unreliably there{possible}"
    return f"{seen} at the {locus.name} ({locus.symbol}): rearranged in lymphocytes, not a tumour change"


def sentence(change: str, place: str, cell_fraction: float | None) -> str:
    text = change.replace("{}", place)
    return text.rstrip(",") if cell_fraction is None else f"{text} in {percent(cell_fraction)} of cells"
