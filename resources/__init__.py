"""Package data: icon, gene tables."""
