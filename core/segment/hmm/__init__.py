"""The hidden Markov model of OncoSNP-SEQ2 (Yau)."""
