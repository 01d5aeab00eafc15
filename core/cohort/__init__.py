"""Many patients: their sample sheet, and running them on Dask."""
