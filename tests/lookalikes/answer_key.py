"""What a shop states about itself: the offers in a new visitor's market."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Offer:
    """One thing a shopper can pick, at the price of a single piece."""

    # Paths that show the offer. A query in one is required; further parameters are allowed.
    addresses: tuple[str, ...]
    title: str
    # None when the shop names no price: such a product may be left out or listed unpriced.
    cents: int | None
    currency: str
    in_stock: bool
    options: tuple[str, ...] = ()
    # Helps to tell which offer a line means, and is not itself graded.
    sku: str = ""
    # Words that a title may carry besides: the options' names or a group's title.
    labels: tuple[str, ...] = ()
    # Parameters that an address may leave out, but not give another value.
    pinned: tuple[tuple[str, str], ...] = ()
