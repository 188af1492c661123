"""CPU time and memory for 2,000 heavy pages, alone or beside other crawlers."""

import os
import re
import shutil
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import heavy_shop
import nginx
from heavy_shop import PRODUCTS
from measure import Cost, Job, check, check_catalog, json_lines, print_table
from products import SETTINGS, path_of

ROUNDS = 3
ROUNDS_ALONE = 9
WITHOUT_MARKUP = "Stocktake, on the shop without markup"
PEERS_FOLDER = Path(__file__).resolve().parent / "peers"
TOOLS = PEERS_FOLDER.parent.parent / ".tools"
PEERS: dict[str, list[object]] = {
    "`spider`, reading with `lol_html`": [TOOLS / "spider/release/spider-peer", "stream"],
    "`spider`, reading with `scraper`": [TOOLS / "spider/release/spider-peer", "dom"],
    "Scrapy": [TOOLS / "scrapy/bin/python", PEERS_FOLDER / "scrapy/crawl.py"],
    "Crawlee (Cheerio)": ["node", PEERS_FOLDER / "crawlee/crawl.js"],
}


def alone(binary: Path, folder: Path) -> None:
    compare(binary, folder, {})


def beside_peers(binary: Path, folder: Path) -> None:
    compare(binary, folder, PEERS)


def compare(binary: Path, folder: Path, peers: dict[str, list[object]]) -> None:
    runs: dict[str, list[Cost]] = defaultdict(list)
    baseline = os.environ.get("STOCKTAKE_BASELINE")
    with shop(folder / "marked", markup=True) as url, shop(folder / "bare", markup=False) as bare:
        # In turns, so that a slow minute of the machine falls on all alike.
        for _ in range(ROUNDS if peers else ROUNDS_ALONE):
            runs["Stocktake"].append(stocktake(binary, url, folder / "crawl"))
            runs[WITHOUT_MARKUP].append(stocktake(binary, bare, folder / "crawl"))
            if baseline:
                other = Path(baseline).resolve()
                runs["The baseline"].append(stocktake(other, url, folder / "crawl"))
                runs["The baseline, without markup"].append(
                    stocktake(other, bare, folder / "crawl")
                )
            for name, command in peers.items():
                runs[name].append(peer(command, url, folder / "peer"))
        sample = (folder / "marked/site" / path_of(0).lstrip("/")).read_bytes()
    costs = {name: median(each) for name, each in runs.items()}
    elements = len(re.findall(rb"<[a-z]", sample))
    print(f"{PRODUCTS} products; a page has {len(sample) // 1000} KB and {elements} elements.\n")
    ours = costs["Stocktake"].cpu_seconds
    print_table(
        ["Crawler", "CPU s", "CPU ms a product", "Against Stocktake", "Wall s", "Peak MB"],
        (
            [
                name,
                f"{cost.cpu_seconds:.1f}",
                f"{cost.cpu_seconds * 1000 / PRODUCTS:.2f}",
                f"{cost.cpu_seconds / ours:.2f}",
                f"{cost.wall_seconds:.1f}",
                f"{cost.peak_mb:.0f}",
            ]
            for name, cost in costs.items()
        ),
    )


def median(runs: list[Cost]) -> Cost:
    """The run of middling CPU time, with the highest memory of all."""
    middle = sorted(runs, key=lambda cost: cost.cpu_seconds)[len(runs) // 2]
    return replace(middle, peak_mb=max(cost.peak_mb for cost in runs))


@contextmanager
def shop(folder: Path, markup: bool) -> Iterator[str]:
    [port] = nginx.free_ports(1)
    origin = f"http://127.0.0.1:{port}"
    heavy_shop.write(folder / "site", origin, markup)
    with nginx.serving(folder, f"server {{ listen 127.0.0.1:{port}; root site; }}"):
        yield f"{origin}/"


def stocktake(binary: Path, url: str, folder: Path) -> Cost:
    folder.mkdir()
    (folder / "stocktake.toml").write_text(SETTINGS)
    cost = Job([binary, "crawl", url, "--rate", 0, "--concurrency", 16], folder).wait()
    [output] = (folder / "feeds").iterdir()
    check_catalog(output, PRODUCTS)
    shutil.rmtree(folder)
    return cost


def peer(command: list[object], url: str, folder: Path) -> Cost:
    cost = Job([*command, url, "found.jsonl"], folder).wait()
    found = json_lines(folder / "found.jsonl")
    check(((product["sku"], product["offers"]["price"]) for product in found), PRODUCTS)
    shutil.rmtree(folder)
    return cost
