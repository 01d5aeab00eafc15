"""Speed and memory: `make workbench`."""
