"""The maypole plot, where the ploidy is shifted by hand."""
