"""Cuts a list of products into pages."""

from collections.abc import Sequence
from dataclasses import dataclass

from assortment import Product


@dataclass(frozen=True)
class Page:
    """One page of a list. `number` counts from 1 and may lie beyond `last`."""

    products: Sequence[Product]
    number: int
    last: int

    @property
    def numbers(self) -> range:
        return range(1, self.last + 1)


def paginate(products: Sequence[Product], number: int, size: int) -> Page:
    number, size = max(number, 1), max(size, 1)
    last = max(-(-len(products) // size), 1)
    return Page(products[(number - 1) * size : number * size], number, last)
