"""Write a file whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from capclear.model.errors import InputError


def check_targets(targets: Iterable[tuple[Path | None, Sequence[str]]], keep: Iterable[Path | None]) -> None:
    """Refuse, before any long work, a path with the wrong suffix, that cannot be written, or that is in use."""
    used = list(keep)
    for path, suffixes in targets:
        if path is not None:
            _check_target(path, suffixes, used)
            used.append(path)


def _check_target(path: Path, suffixes: Sequence[str], keep: Iterable[Path | None]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file, so it cannot be replaced.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}.")
        if any(other is not None and _same(path, other) for other in keep):
            raise InputError(f"{path}: this command already uses that file. Choose another name.")
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}.") from None
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: you may not write in {path.parent}.")


def _same(first: Path, second: Path) -> bool:
    return first.samefile(second) if first.exists() and second.exists() else first.resolve() == second.resolve()


@contextmanager
def replacing(path: Path, *, private: bool = False) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` only if the block ends well.

    A private file is readable by its owner alone; any other keeps the permissions of the file it replaces.
    """
    target = path.resolve()
    draft = target.with_name(f".capclear-{secrets.token_hex(8)}.tmp")
    try:
        mode = 0o600 if private else target.stat().st_mode & 0o777 if target.exists() else 0o666
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}.") from None
    finally:
        if draft.exists():
            draft.unlink()
