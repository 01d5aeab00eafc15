"""A panel of unrelated normals: counted once, saved, and compared with each tumour."""
