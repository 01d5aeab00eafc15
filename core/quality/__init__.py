"""The checks behind the findings of core.qc."""
