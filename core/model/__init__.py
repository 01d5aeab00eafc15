"""The frozen records that the stages hand on. A case file stores them: see `core.case.migrations`."""
