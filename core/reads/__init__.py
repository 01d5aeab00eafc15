"""Evidence from BAM and CRAM files."""
