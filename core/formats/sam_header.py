"""The SAM header that GATK and Picard put above their tables."""

import re
from collections.abc import Iterable

_SEQUENCE = re.compile(r'@SQ(?=.*\bSN:([^\s,;"]+))(?=.*\bLN:([0-9]{1,11})\b)')
_SAMPLE = re.compile(r'@RG.*\bSM:(.+?)(?=[\t,;"]| +[A-Z]{2}:|$)')


def sequence_lengths(lines: Iterable[str]) -> dict[str, int]:
    return {found[1]: int(found[2]) for found in map(_SEQUENCE.search, lines) if found}


def sample_name(lines: Iterable[str]) -> str | None:
    return next((found[1].strip() for found in map(_SAMPLE.search, lines) if found), None)
