"""The tables of calls, variants, genes and history."""
