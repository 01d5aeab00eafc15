"""superFreq's segmenter (Flensburg et al. 2020)."""
