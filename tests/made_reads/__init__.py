"""Aligned reads with a known truth, from an outside sequencer model (ART) and aligner (BWA)."""
