"""Asking a Prefect server what it has recorded."""

import queue
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx


def eventually(condition, seconds=150):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.3)
    return result


def found(server, kind, **filters):
    return httpx.post(f"{server.api}/{kind}/filter", json=filters, trust_env=False).raise_for_status().json()


def of_run(server, kind, flow_run):
    return found(server, kind, flow_runs={"id": {"any_": [flow_run]}})


@contextmanager
def listening(answer, tls=None):
    """A web server on loopback: its address, and what is posted to it. `answer` gives a request's status."""
    posts = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.put(self.rfile.read(int(self.headers.get("Content-Length", 0))))
            self.send_response(answer(self))
            self.end_headers()

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}", posts
        server.shutdown()
