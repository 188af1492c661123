"""Runs a crawl and reads what it wrote."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

TIME_LIMIT_SECONDS = 300


@dataclass(frozen=True)
class Line:
    """A line of offers.jsonl."""

    url: str
    title: str
    sku: str
    price: Decimal | None
    currency: str
    availability: str
    options: tuple[str, ...]


def parse_line(text: str) -> Line:
    record = json.loads(text, parse_float=Decimal)
    price, options = record.get("price"), record.get("options") or {}
    values = options.values() if isinstance(options, dict) else [o["value"] for o in options]
    return Line(
        url=record.get("url") or "",
        title=record.get("title") or "",
        sku=record.get("sku") or "",
        price=None if price is None else Decimal(price),
        currency=record.get("currency") or "",
        availability=record.get("availability") or "",
        options=tuple(map(str, values)),
    )


def crawl(binary: Path, origin: str) -> tuple[list[Line], str]:
    """The lines and the verdict of a crawl in an empty folder."""
    with tempfile.TemporaryDirectory(prefix="lookalike-") as name:
        folder = Path(name)
        (folder / "stocktake.toml").write_text('[crawl]\nbrowser = "never"\n')
        command = [str(binary.resolve()), "crawl", origin, "--rate", "0"]
        try:
            run = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, timeout=TIME_LIMIT_SECONDS
            )
        except subprocess.TimeoutExpired:
            return [], "timed out"
        lines = [
            parse_line(text)
            for feed in folder.glob("feeds/*/offers.jsonl")
            for text in feed.read_text(encoding="utf-8").split("\n")
            if text
        ]
        for report in folder.glob("feeds/*/report.json"):
            return lines, str(json.loads(report.read_bytes())["verdict"])
        return lines, f"no report (exit status {run.returncode})"
