"""Says what a result was measured on."""

import os
import platform
from datetime import UTC, datetime
from pathlib import Path

from harness.binaries import Binaries
from harness.process import run
from harness.text import size


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def processor() -> str:
    details = Path("/proc/cpuinfo")
    for line in details.read_text().splitlines() if details.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()


def describe(binaries: Binaries) -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    version = run([binaries.skysift, "--version"], capture=True).checked().output.strip()
    return (
        f"{processor()}, {cores()} cores, {size(memory)}, {platform.system()} "
        f"{platform.release()}; {version}; {datetime.now(UTC):%Y-%m-%d}"
    )
