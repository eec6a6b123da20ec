"""Results as text."""

from collections.abc import Sequence

from simulation.invariants import Invariant
from simulation.lockstep import Result


def failure(result: Result, options: str = "") -> str:
    """The violations of one schedule, and how to replay it."""
    lines = [
        f"seed {result.seed}, {result.protocol}: {invariant.value} fails {summary}"
        for invariant, summary in result.violations.items()
    ]
    replay = f"python -m simulation --seeds {result.seed} --protocol {result.protocol} --verbose {options}"
    return "\n".join([*lines, f"  replay in tests/interop: {replay.strip()}"])


def table(results: Sequence[Result]) -> str:
    """For each protocol, the schedules, their runs, and the schedules that violate each invariant."""

    def row(name: str, *cells: object) -> str:
        return f"{name:<12}" + "".join(f"{cell:>13}" for cell in cells)

    def counts(name: str, some: Sequence[Result]) -> str:
        violations = (sum(invariant in result.violations for result in some) for invariant in Invariant)
        return row(name, len(some), sum(result.runs for result in some), *violations)

    protocols = sorted({result.protocol for result in results})
    rows = [counts(name, [result for result in results if result.protocol == name]) for name in protocols]
    head = row("protocol", "schedules", "runs", "invariant 1", "invariant 2")
    return "\n".join([head, *rows, counts("all", results)])
