"""The exceptions for bad input and for failed checks."""


class InputError(ValueError):
    """Input that capclear cannot use. Each of `problems` names a place and a cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Discrepancy(Exception):
    """A check failed: what was presented is not what was committed, drawn or signed."""
