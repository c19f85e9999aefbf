"""A real HTTP server on loopback that misbehaves on request."""

import hashlib
import io
import socket
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread


class Site(ThreadingHTTPServer):
    """Serves `files` by name. Each request first takes the next of `faults`, if any is left."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.requests, self.pauses = {}, [], [], []
        self.ranges, self.served = True, 0
        self.released = Event()

    def __enter__(self):
        Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()

    def starts(self):
        """The Range header of each request."""
        return [headers["Range"] for _, headers in self.requests]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        fault = self.server.faults.pop(0) if self.server.faults else {}
        with suppress(ConnectionError):
            self.answer(**fault)

    do_CONNECT = do_GET

    def answer(self, status=None, wait=False, hang_up=False, redirect=None, pause=None, **faults):
        name = self.path.rpartition("/")[2]
        if wait:
            self.server.released.wait(30)
        if redirect:
            self.start(301, {"Location": redirect})
        elif pause:
            self.start(status, {"Retry-After": pause})
        elif status or name not in self.server.files:
            self.send_error(status or 404)
        elif not hang_up:
            self.send(self.server.files[name], **faults)

    def send(self, file, cut=None, stall=False, length=True, shift=0, body=None):
        headers = {"ETag": f'"{hashlib.sha256(file).hexdigest()}"'}
        unchanged = self.headers["If-Range"] in (None, headers["ETag"])
        file, start = body or file, 0
        if self.headers["Range"] and self.server.ranges and unchanged:
            start = int(self.headers["Range"].removeprefix("bytes=").rstrip("-")) + shift
            if start >= len(file):
                self.send_error(416)
                return
            headers["Content-Range"] = f"bytes {start}-{len(file) - 1}/{len(file)}"
        if length:
            headers["Content-Length"] = len(file) - start
        self.start(206 if start else 200, headers)
        # A small buffer keeps the count of bytes close to what the client has taken.
        self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 15)
        content = io.BytesIO(file[start:][:cut])
        while piece := content.read(1 << 15):
            self.wfile.write(piece)
            self.server.served += len(piece)
        if stall:
            self.server.released.wait(30)

    def start(self, status, headers):
        self.send_response(status)
        for key, value in headers.items():
            self.send_header(key, value)
        self.end_headers()

    def log_message(self, *_):
        pass
