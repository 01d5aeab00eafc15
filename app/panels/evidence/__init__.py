"""The cards that say why a call is believed, and how good the sample is."""
