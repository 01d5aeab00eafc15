"""Assemblies, contig names, bands, genes and masks."""
