"""What every folder needs: arrays, errors, kernels, progress, threads, files and the operating system."""
