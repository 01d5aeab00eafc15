"""What depth was corrected for, and the noise that is left."""
