"""What each tier means, in short, after the ACMG/CGC standard (Mikhail et al., Genet Med 2019, 21:1903)."""

MEANINGS = {
    "1A": "Strong significance: in the WHO classification or a guideline, or has an approved drug",
    "1B": "Strong significance: good evidence and expert consensus",
    "2": "Some significance: recurrent in neoplasms, or weaker evidence",
    "3": "Clonal, with no documented link to a neoplasm",
    "4": "Benign or likely benign",
}
