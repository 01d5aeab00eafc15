"""Other tools' tables of allele counts."""
