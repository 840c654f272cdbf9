"""What happens without a request: deadlines pass, beacons appear, and long jobs start."""

import logging
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from threading import Event, Thread

from django.conf import settings
from django.db import close_old_connections, connection
from django.utils import timezone

from capclear.audit.beacon import CHAIN, read_beacon, time_of
from capclear.model.errors import Discrepancy, InputError
from capclear.server import lifecycle, rounds
from capclear.server.models import Auction, Kind, Status
from capclear.server.store import Refused

TICK_SECONDS = 0.2
RETRY_SECONDS = 30
RELAY_SECONDS = 3

log = logging.getLogger("capclear.server")


class Clock(Thread):
    """Every step it takes checks again under the auction's lock, so several clocks may share a database."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._stopping = Event()
        self._jobs: dict[tuple[int, str], subprocess.Popen[bytes]] = {}
        self._fetches: dict[int, Thread] = {}
        self._not_before: dict[object, float] = defaultdict(float)

    def run(self) -> None:
        while not self._stopping.wait(TICK_SECONDS):
            try:
                self._tick()
            except Exception:
                log.exception("The clock could not read the auctions.")
                self._stopping.wait(RELAY_SECONDS)
            close_old_connections()

    def stop(self) -> None:
        """Stop, and end the jobs under way. They start again with the server."""
        self._stopping.set()
        self.join()
        for job in self._jobs.values():
            job.terminate()
            job.wait()

    def _tick(self) -> None:
        for key in [key for key, job in self._jobs.items() if job.poll() is not None]:
            del self._jobs[key]
            self._not_before[key] = time.monotonic() + RETRY_SECONDS
        for auction in Auction.objects.filter(
            status__in=[Status.OPEN, Status.CLOSED, Status.COMMITTED, Status.CLEARING]
        ):
            if self._not_before[auction.pk] <= time.monotonic():
                try:
                    with suppress(Refused):
                        self._attend(auction)
                except Exception:
                    log.exception("The clock could not move auction %s on.", auction.slug)
                    self._not_before[auction.pk] = time.monotonic() + RETRY_SECONDS

    def _attend(self, auction: Auction) -> None:
        now, key = timezone.now(), (auction.pk, auction.status)
        if auction.status in (Status.CLOSED, Status.CLEARING):
            if key not in self._jobs and self._not_before[key] <= time.monotonic():
                words = [sys.executable, "-P", "-m", "capclear.server.worker", str(auction.pk)]
                self._jobs[key] = subprocess.Popen(words, stdin=subprocess.DEVNULL)
        elif auction.awaited_round:
            fetching = auction.pk in self._fetches and self._fetches[auction.pk].is_alive()
            if settings.DRAND_RELAY and not fetching and time_of(auction.awaited_round) <= now:
                self._fetches[auction.pk] = Thread(target=_fetch_beacon, args=[auction], daemon=True)
                self._fetches[auction.pk].start()
        elif auction.status == Status.OPEN and auction.deadline and (auction.closing or auction.deadline <= now):
            if auction.kind == Kind.LIVE:
                rounds.answer_for_the_absent(auction.pk)
            else:
                lifecycle.close(auction.pk, actor="")


def _fetch_beacon(auction: Auction) -> None:
    try:
        beacon = read_beacon(f"{settings.DRAND_RELAY}/{CHAIN}/public/{auction.awaited_round}")
        lifecycle.give_seed(auction, None, beacon, actor="")
    except (InputError, Discrepancy, Refused) as error:
        log.warning("No seed yet for auction %s: %s", auction.slug, error)
        time.sleep(RELAY_SECONDS)
    finally:
        connection.close()
