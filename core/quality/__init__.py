"""The checks behind the findings of `core.model.qc`."""
