"""The server's code in the tests' own process, behind Django's test client.

A `Site` is used as a real `Server` is, but from one thread. Whatever a real one does in the background, such as jobs
and sending mail, is done here before the response to each change is returned, so no test has to wait.
"""

import gc
import logging
import os
import shutil
import sqlite3
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from http.cookies import SimpleCookie
from unittest import mock

import httpx
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.core.cache import cache
from django.db import connection
from django.test import Client, override_settings
from django.urls import reverse
from django.utils import timezone, translation

from capclear.server import environment
from capclear.server.process.launch import configure
from tests.server.harness.servers import migrated_sqlite, outside_variables


class _DoneJob:
    """What the server uses of a job's process, for one that ran in this process."""

    def __init__(self, *given):
        from capclear.server.jobs import run_job

        # Charts would take most of a small job's time. A real server's jobs draw them.
        with mock.patch("capclear.report.frame.svg._drawn", return_value='<svg viewBox="0 0 1 1"/>'):
            self.status = run_job.main(*given)

    def poll(self):
        return self.status

    def kill(self):
        pass

    def communicate(self):
        pass


class Site(httpx.BaseTransport):
    """Django can be set up only once in a process, so there is one of these, which each test begins by restoring."""

    address = "http://127.0.0.1"
    database = None

    def __init__(self, folder):
        self.folder = folder
        (folder / "data").mkdir(0o700)
        (folder / "data" / "capclear.sqlite3").write_bytes(migrated_sqlite())
        with mock.patch.dict(os.environ, outside_variables(), clear=True):
            configure(folder / "data")
        # Playwright leaves an event loop in this thread, which Django takes for a sign of asynchronous code.
        os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
        PBKDF2PasswordHasher.iterations = 1
        self.log = folder / "server.log"
        logging.getLogger("capclear.server").addHandler(logging.FileHandler(self.log))
        self._ahead = timedelta()
        timezone.now = lambda: datetime.now(UTC) + self._ahead
        self._django = Client(enforce_csrf_checks=True)
        self._is_held = False

        from capclear.server.jobs import job
        from capclear.server.storage.tokens import invite

        job.start_process = _DoneJob
        self.printed = f"{self.address}/setup#{invite()}"
        self._new = self.snapshot()
        # As a real server does, or each collection walks all that is loaded.
        reverse("home")
        gc.freeze()

    def snapshot(self):
        """Return the database's content, so that many tests can start from a state that is slow to reach."""
        connection.ensure_connection()
        (file := self.folder / "snapshot").unlink(missing_ok=True)
        with closing(sqlite3.connect(file)) as copy:
            connection.connection.backup(copy)
        return file.read_bytes()

    def restore(self, snapshot=None):
        """Start again from a snapshot, or as a server that nobody has used."""
        from capclear.server.jobs.scheduler import Scheduler

        self.sql("PRAGMA synchronous=OFF")
        (file := self.folder / "snapshot").write_bytes(snapshot or self._new)
        # The server keeps things in memory by a sale's key, so no key is given twice.
        keys = "sqlite_sequence WHERE name = 'server_auction'"
        ((last,),) = self.sql(f"SELECT coalesce(max(seq), 0) FROM {keys}")
        with closing(sqlite3.connect(file)) as copy:
            copy.backup(connection.connection)
        self.sql(f"DELETE FROM {keys}")
        self.sql(f"INSERT INTO sqlite_sequence VALUES ('server_auction', {last})")
        shutil.rmtree(self.folder / "data" / "mail", ignore_errors=True)
        self.log.write_text("")
        cache.clear()
        self._ahead = timedelta()
        self._scheduler = Scheduler()
        self._start_sender()
        return self

    def _start_sender(self):
        from capclear.server.mail.sender import Sender

        self._sender = Sender("127.0.0.1", 80)

    def handle_request(self, request):
        # The caller keeps its own cookies.
        self._django.cookies = SimpleCookie()
        with translation.override("en", deactivate=True):
            response = self._django.generic(
                request.method,
                request.url.raw_path.decode(),
                request.read(),
                request.headers.get("content-type", ""),
                headers=dict(request.headers),
                # As uvicorn does, for a proxy on loopback.
                REMOTE_ADDR=request.headers.get("x-forwarded-for", "127.0.0.1"),
            )
            body = response.getvalue()
        # Setting a sale up leaves nothing to do.
        if request.method not in ("GET", "HEAD") and "/edit/" not in request.url.path:
            self.catch_up()
        cookies = [("Set-Cookie", cookie.OutputString()) for cookie in response.cookies.values()]
        return httpx.Response(response.status_code, headers=[*response.items(), *cookies], content=body)

    def catch_up(self):
        """Do all that is due. Call it after changing the database directly, such as to make a deadline pass."""
        if self._is_held:
            return
        # One step can lead to the next, as a deadline leads to the job that seals the bids.
        changes = None
        while changes != (changes := self.sql("SELECT total_changes()")):
            self._scheduler.poll()
        self._sender.send_due()

    def until(self, look):
        """Do all that is due, require a function to be true then, and return its answer."""
        self.catch_up()
        found = look()
        assert found, "nothing is left to wait for"
        return found

    def wait(self, *, only_mail=False, **span):
        """Let some days, minutes or seconds pass at once. Nobody is signed out by it. `only_mail` starts no job."""
        self._ahead += timedelta(**span)
        self.sql(f"UPDATE django_session SET expire_date = '{datetime.now(UTC).year + 9}-01-01 00:00:00'")
        (self._sender.send_due if only_mail else self.catch_up)()

    @contextmanager
    def held(self):
        """Leave jobs and mail undone until the block ends."""
        self._is_held = True
        try:
            yield
        finally:
            self._is_held = False
        self.catch_up()

    @contextmanager
    def mailing(self, variables):
        """Send mail to the server that some variables name, in place of the folder."""
        with mock.patch.dict(os.environ, variables), override_settings(SMTP=environment.smtp_server()):
            self._start_sender()
            yield self
        self._start_sender()

    def client(self, token=None, **headers):
        headers |= {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.Client(base_url=self.address, headers=headers, transport=self, trust_env=False)

    def sql(self, statement):
        with connection.cursor() as cursor:
            cursor.execute(statement)
            return cursor.fetchall() if cursor.description else None
