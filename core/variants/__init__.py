"""Somatic point mutations and structural variants."""
