"""The peak memory of this process."""

from pathlib import Path


def peak_gigabytes():
    """From VmHWM: `getrusage` would give a new process the peak of the one that started it."""
    lines = Path("/proc/self/status").read_text().splitlines()
    (peak,) = (line for line in lines if line.startswith("VmHWM"))
    return int(peak.split()[1]) * 1024 / 1e9
