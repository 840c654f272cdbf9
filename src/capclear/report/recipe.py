"""Shell commands with which a reader can check a result."""

import shlex
from dataclasses import dataclass
from hashlib import sha256


@dataclass(frozen=True)
class Recipe:
    """The command for the first pick of the first draw, what it prints, and the place that it picks, from 0."""

    command: str
    digest: str
    among: int
    place: int


def first_pick(seed: str, among: int) -> Recipe:
    """Return the recipe for a run whose first draw has `among` entrants in its first priority class."""
    if seed.isprintable():
        words = rf"'capclear-draw-1\n%s\n1\n0' {shlex.quote(seed)}"
    else:
        # A control character would not survive being copied from a page.
        octal = "".join(f"\\{byte:03o}" for byte in seed.encode())
        words = rf"'capclear-draw-1\n{octal}\n1\n0'"
    digest = sha256(f"capclear-draw-1\n{seed}\n1\n0".encode()).hexdigest()
    return Recipe(f"printf {words} | sha256sum", digest, among, int(digest, 16) % among)


def verify_command(record: str) -> str:
    """Return the command that verifies a record, whatever its file is called."""
    return f"capclear verify {shlex.quote(f'./{record}' if record.startswith('-') else record)}"
