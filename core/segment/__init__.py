"""From loci to segments of constant copy number."""
