"""The last stage: from the calls and variants of every biopsy to the patient's findings."""
