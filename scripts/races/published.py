"""`auto` against the published algorithms that skysift also implements."""

from collections.abc import Iterator, Sequence

from harness.process import BenchmarkError, Command, run
from races.arena import Arena, agree, answer, took, warm
from races.lines import Line, Time, faster


def against_published(
    arena: Arena, work: str, command: Command, algorithms: Sequence[str], target: float | None
) -> Iterator[Line]:
    """Two lines for each: the whole process, and phase 2 alone, which is where they differ."""
    ours = warm(command)
    if not ours.finished:
        raise BenchmarkError(f"auto took {took(ours)}")
    expected, our_phase = answer(command), Time(ours.stats["phase2_ms"] / 1e3)
    # Long enough that a run which is stopped has certainly lost by the target.
    limit = max(arena.time_limit, 1.2 * (target or 0) * ours.seconds)
    for algorithm in algorithms:
        chosen = [*command, "--algorithm", algorithm]
        theirs = run(chosen, limit=limit, capture=True)
        arena.workspace.clear_scratch()
        if theirs.timed_out:
            phase = Time(limit - ours.stats["phase1_ms"] / 1e3, finished=False)
        elif theirs.is_refused:
            yield Line(work, str(took(ours)), algorithm, "refused as too large")
            continue
        else:
            agree(algorithm, expected, theirs.checked().output)
            theirs = warm(chosen) if theirs.seconds < 0.3 else theirs
            phase = Time(theirs.stats["phase2_ms"] / 1e3)
        yield faster(work, took(ours), algorithm, took(theirs), target)
        yield faster("Its phase 2", our_phase, algorithm, phase, target)
