"""Runs a command under a time limit, and measures it."""

import hashlib
import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Command = Sequence[str | Path]

# Memory is sampled often at first, so as to see short runs, and then ever less often.
FIRST_PAUSE, LONGEST_PAUSE = 0.0005, 0.02
RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


class BenchmarkError(Exception):
    """A reason to stop, in words for the user."""


@dataclass(frozen=True)
class Run:
    """One execution. A peak is in bytes, and None if it was not seen."""

    command: Command
    seconds: float
    status: int
    timed_out: bool
    output: str
    errors: str
    peak_resident: int | None
    peak_anonymous: int | None

    @property
    def finished(self) -> bool:
        return self.status == 0

    @property
    def is_refused(self) -> bool:
        """Whether skysift turned the work down as too large."""
        return self.status == 1 and any(word in self.complaint for word in ("memory", "disk"))

    @property
    def stats(self) -> dict[str, Any]:
        """The line that `--stats` prints last."""
        return dict(json.loads(self.errors.splitlines()[-1]))

    @property
    def complaint(self) -> str:
        return (self.errors.strip().splitlines() or [f"exit status {self.status}"])[-1]

    def checked(self) -> "Run":
        """This run, unless it ended in anything but success or the time limit."""
        if not self.finished and not self.timed_out:
            raise BenchmarkError(f"`{' '.join(map(str, self.command))}` failed: {self.complaint}")
        return self


def run(
    command: Command,
    *,
    limit: float | None = None,
    capture: bool = False,
    watch_memory: bool = False,
    environment: Mapping[str, str] | None = None,
) -> Run:
    """Runs a command to its end or its limit. Output goes to /dev/null unless it is captured."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        ended, peaks = threading.Event(), dict[str, int]()
        variables = {**os.environ, **(environment or {})}
        started = time.perf_counter()
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output if capture else subprocess.DEVNULL,
            stderr=errors,
            env=variables,
        )
        watcher = threading.Thread(
            target=_watch, args=(child.pid, ended, limit, peaks if watch_memory else None)
        )
        watcher.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - started
            child.returncode = os.waitstatus_to_exitcode(status)
        finally:
            ended.set()
            watcher.join()
            child.kill()
            child.wait()
        # The system's peak starts from the parent's, so a smaller child is known only by sampling.
        is_own = usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        output.seek(0)
        errors.seek(0)
        return Run(
            command=command,
            seconds=seconds,
            status=child.returncode,
            timed_out=limit is not None and seconds >= limit and child.returncode < 0,
            output=output.read(),
            errors=errors.read(),
            peak_resident=usage.ru_maxrss * RUSAGE_UNIT if is_own else peaks.get("VmHWM"),
            peak_anonymous=peaks.get("RssAnon"),
        )


def _watch(
    pid: int, ended: threading.Event, limit: float | None, peaks: dict[str, int] | None
) -> None:
    """Kills the process at its limit, and until then samples its memory into `peaks`."""
    started, pause = time.perf_counter(), FIRST_PAUSE
    try:
        while not ended.wait(limit if peaks is None else pause):
            pause = min(pause * 1.05, LONGEST_PAUSE)
            if limit is not None and time.perf_counter() - started >= limit:
                os.kill(pid, signal.SIGKILL)
                return
            if peaks is not None:
                _sample(pid, peaks)
    except ProcessLookupError:
        return


def _sample(pid: int, peaks: dict[str, int]) -> None:
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return
    for name, _, value in (line.partition(":") for line in lines):
        if name in ("VmHWM", "RssAnon"):
            peaks[name] = max(peaks.get(name, 0), int(value.split()[0]) * 1024)


def median(runs: Iterable[Run]) -> Run:
    """The run whose time is the middle one, or the faster of the middle two."""
    ordered = sorted(runs, key=lambda each: each.seconds)
    return ordered[(len(ordered) - 1) // 2]


def digest(items: Iterable[object]) -> str:
    """A short fingerprint of a sequence, by which long answers are compared."""
    return hashlib.sha256("\n".join(map(str, items)).encode()).hexdigest()[:16]
