"""Serves a shop on the loopback interface, keeps its sessions and counts its requests."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import PurePosixPath
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from answer_key import Offer
from assortment import digest

ASSETS = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".jpg": "image/jpeg",
    ".png": "image/png",
    ".ico": "image/x-icon",
}


@dataclass(frozen=True)
class Request:
    method: str
    origin: str
    path: str
    # The query's parameters, followed by those of a posted form.
    pairs: list[tuple[str, str]]
    session: dict[str, str]

    def get(self, name: str, default: str = "") -> str:
        return dict(self.pairs).get(name, default)

    def number(self, name: str, default: int) -> int:
        text = self.get(name)
        return int(text) if text.isdecimal() and len(text) < 10 else default

    def link(self, changes: dict[str, str | int | None]) -> str:
        """This address with parameters set, or dropped by None, escaped for an attribute."""
        kept = [pair for pair in self.pairs if pair[0] not in changes]
        added = [(name, str(value)) for name, value in changes.items() if value is not None]
        query = urlencode(kept + added).replace("&", "&amp;")
        return f"{self.path}?{query}" if query else self.path


@dataclass(frozen=True)
class Response:
    body: str
    status: int = 200
    content_type: str = "text/html"
    location: str = ""


def redirect(location: str, status: int = 302) -> Response:
    return Response("", status, location=location)


@dataclass(frozen=True)
class Shop:
    session_cookie: str
    respond: Callable[[Request], Response]
    # Whether a request tries to change a cart, a wishlist or a comparison.
    is_action: Callable[[Request], bool]
    offers: Sequence[Offer]


@dataclass
class Traffic:
    origin: str = ""
    requests: int = 0
    actions: list[str] = field(default_factory=list)


@contextmanager
def serve(shop: Shop) -> Iterator[Traffic]:
    """Runs the shop on a free port for the length of the block."""
    traffic = Traffic()
    sessions: dict[str, dict[str, str]] = {}
    lock = threading.Lock()

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def do_GET(self) -> None:
            form = self.rfile.read(int(self.headers.get("Content-Length", "0")))
            target = urlsplit(self.path)
            path = unquote(target.path)
            pairs = parse_qsl(f"{target.query}&{form.decode(errors='replace')}", True)
            with lock:
                traffic.requests += 1
                known = self.session_id()
                key = known or digest(f"visitor {len(sessions)}")
                session = sessions.setdefault(key, {})
                request = Request(self.command, traffic.origin, path, pairs, session)
                if shop.is_action(request):
                    traffic.actions.append(f"{self.command} {self.path}")
                asset = ASSETS.get(PurePosixPath(path).suffix)
                response = Response("", content_type=asset) if asset else shop.respond(request)
            self.send(response, "" if known else key)

        do_HEAD = do_POST = do_GET

        def session_id(self) -> str:
            for cookie in self.headers.get("Cookie", "").split(";"):
                name, _, value = cookie.strip().partition("=")
                if name == shop.session_cookie and value in sessions:
                    return value
            return ""

        def send(self, response: Response, new_session: str) -> None:
            body = response.body.encode()
            self.send_response_only(response.status)
            self.send_header("Content-Type", f"{response.content_type}; charset=utf-8")
            self.send_header("Content-Length", str(len(body)))
            if response.location:
                self.send_header("Location", traffic.origin + response.location)
            if new_session:
                cookie = f"{shop.session_cookie}={new_session}; path=/; HttpOnly"
                self.send_header("Set-Cookie", cookie)
            self.end_headers()
            if self.command != "HEAD":
                self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        traffic.origin = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield traffic
        finally:
            server.shutdown()
