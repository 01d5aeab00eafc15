"""What work costs in CPU time and memory."""

import resource
import time
from pathlib import Path


def cpu_seconds(work, *arguments, **options):
    """Of this process, and of those that the work starts and waits for."""
    began = time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    work(*arguments, **options)
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - began


def peak_gigabytes():
    """From VmHWM: `getrusage` would give a new process the peak of the one that started it."""
    lines = Path("/proc/self/status").read_text().splitlines()
    (peak,) = (line for line in lines if line.startswith("VmHWM"))
    return int(peak.split()[1]) * 1024 / 1e9
