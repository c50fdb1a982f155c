"""What became of a semidefinite program."""

from enum import StrEnum


class Status(StrEnum):
    """Decided from recomputed residuals, whatever the solver said. Equal to its own name."""

    OPTIMAL = "optimal"
    INACCURATE = "inaccurate"
    UNBOUNDED = "unbounded"
    INFEASIBLE = "infeasible"
    FAILED = "failed"

    @property
    def has_value(self) -> bool:
        """Whether the program has a finite value that was found."""
        return self in (Status.OPTIMAL, Status.INACCURATE)
