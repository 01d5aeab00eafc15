"""The tracks along the genome."""
