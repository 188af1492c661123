#!/usr/bin/env python3
"""read_export_cases.py BINARY FOLDER: reads the exports among the cases, given the shop's address.

Such a case demands only a message that asks for the address. Here a shop on loopback answers every
link, and each export must then give offers that link there.
"""

import json
import subprocess
import sys
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Shop(BaseHTTPRequestHandler):
    """Shows a page without a product at every address, which neither confirms nor refutes."""

    def do_GET(self) -> None:
        body = b"" if self.path == "/robots.txt" else b"<html><title>Shop</title><p>Hello.</p>"
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        pass


def crawl(binary: Path, file: Path, *flags: str) -> tuple[list[str], str]:
    """Gives the links of a file's offers, and what the command said."""
    with tempfile.TemporaryDirectory() as work:
        Path(work, "stocktake.toml").write_text('[import]\ncurrency = "EUR"\n')
        command = [str(binary), "crawl", str(file), "--rate", "0", *flags]
        done = subprocess.run(command, cwd=work, capture_output=True, text=True, timeout=120)
        texts = [path.read_text("utf-8") for path in Path(work).glob("feeds/*/offers.jsonl")]
        lines = [line for text in texts for line in text.split("\n") if line]
        return [json.loads(line)["url"] for line in lines], done.stdout + done.stderr


def main() -> int:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    binary, root = (Path(argument).resolve() for argument in sys.argv[1:])
    server = ThreadingHTTPServer(("127.0.0.1", 0), Shop)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    origin = f"http://127.0.0.1:{server.server_port}/"
    exports = read = 0
    for file in sorted(root.glob("*/*")):
        if file.suffix in {".json", ".toml"} or "--shop-url" not in crawl(binary, file)[1]:
            continue
        exports += 1
        links, said = crawl(binary, file, "--shop-url", origin)
        is_read = links and all(link.startswith(origin) for link in links)
        if is_read and "could not be read" not in said:
            read += 1
        else:
            print(f"{file.parent.name}: {said}")
    print(f"{read} of {exports} exports are read with the shop's address")
    return 0 if exports and read == exports else 1


if __name__ == "__main__":
    sys.exit(main())
