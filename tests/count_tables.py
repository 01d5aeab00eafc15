"""Simulated counts, written as snp-pileup writes them."""

import numpy as np
import pandas as pd

from core.simulate.counts import Assay, random_tumor, simulate_counts

PURITY = 0.7


def write_pileup(path, seed, n_sites=6000):
    tumor = random_tumor(seed, purity=PURITY, doubled=False)
    evidence = simulate_counts([tumor], seed, assay=Assay(n_sites=n_sites))
    sites, names = evidence.sites, np.array([contig.name for contig in evidence.genome.contigs])
    columns = {"Chromosome": names[sites.contig], "Position": sites.position, "Ref": "A", "Alt": "G"}
    for number, counts in enumerate((sites.normal, sites.tumors[0]), 1):
        columns |= dict(zip((f"File{number}{kind}" for kind in "RAED"), (*counts.T, 0, 0), strict=True))
    pd.DataFrame(columns).to_csv(path, index=False)
    return path
