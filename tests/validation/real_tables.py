"""A public table of counts, analysed with default settings."""

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from tests.public_data import public


def profiles_of(name, genome="GRCh37", baseline=None):
    settings = Settings(genome=genome)
    evidence = gather(Inputs(counts=(NamedFile(public(name)),), baseline=baseline), settings, Progress())
    return profile_samples(evidence, settings, Progress())


def short_calls(profile):
    return ~profile.calls.at_baseline & (profile.segments.length < 3_000_000)
