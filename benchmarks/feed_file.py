"""How time and memory grow with the rows of a feed file that is read and published."""

import csv
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TextIO

from measure import Job, check_catalog, print_table
from products import SETTINGS, path_of, price_of, sku_of

SIZES = (50_000, 500_000)
MORE_FEEDS = """
[feeds]
extra = ["microsoft", "pinterest", "tiktok", "chatgpt"]

[[custom_feeds]]
preset = "heureka"

[[custom_feeds]]
preset = "billiger"
"""
DESCRIPTION = "A lamp for tent and terrace, with a dimmer, a hook and a battery for 40 hours. " * 4


def product(number: int) -> dict[str, str]:
    stem = f"400{number:09}"
    check = -sum(int(digit) * (3 if at % 2 else 1) for at, digit in enumerate(stem)) % 10
    return {
        "id": sku_of(number),
        "title": f"Field Lamp {number}, Grün",
        "description": f"{DESCRIPTION}Number {number}.",
        "link": f"https://shop.example{path_of(number)}",
        "image_link": f"https://shop.example/media/{number}.jpg",
        "availability": "in_stock",
        "price": f"{price_of(number)} EUR",
        "brand": "Norrvik",
        "gtin": f"{stem}{check}",
        "item_group_id": f"G{number // 4}",
        "product_type": "Camping > Lamps",
        "custom_label_0": "autumn",
    }


def write_csv(file: TextIO, size: int) -> None:
    table = csv.DictWriter(file, product(0))
    table.writeheader()
    table.writerows(map(product, range(size)))


def write_rss(file: TextIO, size: int) -> None:
    file.write('<rss version="2.0" xmlns:g="http://base.google.com/ns/1.0"><channel>\n')
    for number in range(size):
        values = "".join(f"<g:{name}>{text}</g:{name}>" for name, text in product(number).items())
        file.write(f"<item>{values}</item>\n")
    file.write("</channel></rss>\n")


def run(binary: Path, folder: Path) -> None:
    head = ["Feed", "File MB", "CPU s", "CPU µs a row", "Wall s", "Peak MB"]
    formats = {"feed.csv": write_csv, "feed.xml": write_rss}
    cases = [(name, write, size, "") for name, write in formats.items() for size in SIZES]
    cases.append(("feed.csv", write_csv, SIZES[-1], MORE_FEEDS))
    print_table(head, (row for case in cases for row in rows(binary, folder / "run", *case)))


def rows(
    binary: Path,
    folder: Path,
    name: str,
    write: Callable[[TextIO, int], None],
    size: int,
    more_settings: str,
) -> Iterator[list[str]]:
    folder.mkdir()
    (folder / "stocktake.toml").write_text(SETTINGS + more_settings)
    with (folder / name).open("w", encoding="utf-8", newline="") as file:
        write(file, size)
    for occasion in ("first crawl", "recrawl"):
        cost = Job([binary, "crawl", name], folder).wait()
        check_catalog(folder / "feeds" / "feed", size)
        yield [
            f"{name}, {size:,} rows, {occasion}" + (", six more feeds" if more_settings else ""),
            f"{(folder / name).stat().st_size / 1e6:.0f}",
            f"{cost.cpu_seconds:.1f}",
            f"{cost.cpu_seconds * 1e6 / size:.0f}",
            f"{cost.wall_seconds:.1f}",
            f"{cost.peak_mb:.0f}",
        ]
    shutil.rmtree(folder)
