#!/usr/bin/env python3
"""Crawls the look-alike shops with a stocktake binary and scores its feeds."""

import argparse
import contextlib
import signal
import sys
from pathlib import Path

import nopcommerce.shop
import oxid.shop
import shopware.shop
import solidus.shop
import sylius.shop
from feed import crawl
from grading import grade
from shop_server import serve

SHOPS = {
    "oxid": oxid.shop.SHOP,
    "shopware": shopware.shop.SHOP,
    "nopcommerce": nopcommerce.shop.SHOP,
    "sylius": sylius.shop.SHOP,
    "solidus": solidus.shop.SHOP,
}


def score(binary: Path, name: str, list_errors: bool) -> bool:
    """Prints the shop's line, and tells whether the crawl was exact and complete."""
    with serve(SHOPS[name]) as traffic:
        lines, verdict = crawl(binary, traffic.origin)
    result = grade(lines, SHOPS[name].offers, traffic.origin)
    counts = "  ".join(f"{kind} {len(found):2}" for kind, found in result.mistakes.items())
    print(
        f"{name:12} right {result.right:2}  {counts}  requests {traffic.requests:4}  "
        f"actions {len(traffic.actions)}  {verdict}",
        flush=True,
    )
    if list_errors:
        for kind, found in (result.mistakes | {"action": traffic.actions}).items():
            for text in found:
                print(f"  {kind} {text}")
    return verdict == "complete" and not any(result.mistakes.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", nargs="?", type=Path, metavar="BINARY")
    parser.add_argument("shops", nargs="*", metavar="SHOP", help=f"any of {', '.join(SHOPS)}")
    parser.add_argument("--errors", action="store_true", help="list every mistake")
    parser.add_argument("--serve", choices=SHOPS, help="only serve a shop and print its origin")
    arguments = parser.parse_intermixed_args()
    if arguments.serve:
        with serve(SHOPS[arguments.serve]) as traffic, contextlib.suppress(KeyboardInterrupt):
            print(traffic.origin, flush=True)
            signal.pause()
        return 0
    if not arguments.binary or not arguments.binary.is_file():
        parser.error("BINARY must be the path of a stocktake binary")
    if unknown := [name for name in arguments.shops if name not in SHOPS]:
        parser.error(f"no such shop: {', '.join(unknown)}")
    passed = [score(arguments.binary, name, arguments.errors) for name in arguments.shops or SHOPS]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
