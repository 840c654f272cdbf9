"""Room for a connection per buyer."""

import sys
from contextlib import suppress


def allow_many_sockets() -> None:
    """Raise this process's limit on open files as far as it may go."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(65_536, hard % 2**63)), hard))
