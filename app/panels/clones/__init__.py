"""The clonal history: its tree, its river, and one biopsy against another."""
