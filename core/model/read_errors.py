"""How often a read shows a wrong allele. The rates differ, as each guards against another mistake."""

# Judgement: one particular wrong letter, among bases of quality 20 and up. A somatic candidate must beat it.
MISCALL_RATE = 5e-4
# Judgement: lower, so that a deep table's SNV at a few reads in a thousand can still join a small clone.
CLUSTERING_MISCALL_RATE = 3e-4
# Judgement: higher, as a tumour alone has no normal to show which sites err more than the average.
UNMATCHED_MISCALL_RATE = 0.002
# Judgement: the share of reads that a wholly lost allele keeps, through misread bases and mismapped reads.
LOST_ALLELE_FRACTION = 0.003
