"""What every command shares: groups of options, notices on standard error, and exit statuses."""

import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any

import typer

from capclear.cli.terminal import notice
from capclear.model.errors import Discrepancy, InputError

CHECK_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make a function a command. A parameter whose type is a dataclass stands for that class's fields."""
    own = inspect.signature(function).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}
    flat = [p for p in own if p.name not in groups]
    flat += [p for group in groups.values() for p in inspect.signature(group).parameters.values()]

    @wraps(function)
    def run(**arguments: Any) -> None:
        with _reporting():
            for name, group in groups.items():
                arguments[name] = group(**{field.name: arguments.pop(field.name) for field in fields(group)})
            function(**arguments)

    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    run.__dict__["__signature__"] = signature
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        notice(f"Note: {record.getMessage()}" if record.levelno >= logging.WARNING else record.getMessage())


@contextmanager
def _reporting() -> Iterator[None]:
    log, handler = logging.getLogger("capclear"), _Notices()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            notice(f"Error: {problem}")
        raise typer.Exit(BAD_INPUT) from None
    except Discrepancy as discrepancy:
        notice(f"Check failed: {discrepancy}")
        raise typer.Exit(CHECK_FAILED) from None
    except MemoryError:
        notice("Error: this machine has too little memory for a market of this size.")
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        notice("Stopped. No file was left half-written.")
        raise typer.Exit(INTERRUPTED) from None
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
