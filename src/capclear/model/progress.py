"""How long work tells its caller how far it has come."""

from collections.abc import Callable

# Called with what is being done, how much of it is done, and the total where that is known.
Progress = Callable[[str, int, int | None], None]


def silent(task: str, done: int, total: int | None) -> None:
    """Show no progress."""
