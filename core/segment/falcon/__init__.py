"""falcon (Chen et al. 2015), the default segmenter."""
