"""A stand-in for drand."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.markets import DATA

BEACON = (DATA / "formats" / "market" / "beacon.json").read_text()


@pytest.fixture
def relay():
    """A mock drand relay on loopback."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response({"1000": 200, "moved": 302}.get(self.path.rpartition("/")[2], 425))
            self.send_header("Location", "/1000")
            self.end_headers()
            self.wfile.write(BEACON.encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()
