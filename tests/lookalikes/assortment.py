"""The goods that a shop sells, independent of how its system shows them."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Variant:
    """One choice of a product. Prices are in cents; `was` is 0 without a reduction."""

    values: tuple[str, ...]
    cents: int
    in_stock: bool = True
    was: int = 0


@dataclass(frozen=True)
class Product:
    """A product, filed under `category` first and under `also` besides."""

    id: int
    title: str
    category: str
    maker: str
    cents: int
    was: int = 0
    in_stock: bool = True
    axes: tuple[str, ...] = ()
    variants: tuple[Variant, ...] = ()
    also: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    english: str = ""
    # The content and its unit, as in (0.25, "kg").
    content: tuple[float, str] | None = None
    # Pairs of a least quantity above one and the price of a piece from there on.
    tiers: tuple[tuple[int, int], ...] = ()

    @property
    def choices(self) -> tuple[Variant, ...]:
        """The variants, or the product itself as its only choice."""
        return self.variants or (Variant((), self.cents, self.in_stock, self.was),)

    @property
    def lowest(self) -> int:
        return min(choice.cents for choice in self.choices)

    @property
    def has_price_range(self) -> bool:
        return any(choice.cents != self.lowest for choice in self.choices)

    def values_of(self, axis: int) -> list[str]:
        return list(dict.fromkeys(variant.values[axis] for variant in self.variants))

    def is_under(self, category: str) -> bool:
        """Whether the product is in the category or below it; levels are joined by `/`."""
        return any(f"{own}/".startswith(f"{category}/") for own in (self.category, *self.also))


def related(product: Product, products: Iterable[Product], count: int) -> list[Product]:
    """The next products of the same category, wrapping around."""
    others = [p for p in products if p.category == product.category and p is not product]
    return sorted(others, key=lambda p: (p.id < product.id, p.id))[:count]


def children(categories: Iterable[str], parent: str) -> list[str]:
    return [category for category in categories if category.rpartition("/")[0] == parent]


def lineage(category: str) -> list[str]:
    """The category's ancestors from the top, then itself."""
    levels = category.split("/")
    return ["/".join(levels[: depth + 1]) for depth in range(len(levels))]


def leaf(category: str) -> str:
    return category.rpartition("/")[2]


def slug(text: str, *, german: bool = False) -> str:
    """The text as part of an address, with its case and slashes kept."""
    if german:
        pairs = zip("äöüÄÖÜß", ("ae", "oe", "ue", "Ae", "Oe", "Ue", "ss"), strict=True)
        text = text.translate({ord(letter): spelling for letter, spelling in pairs})
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9/]+", "-", plain).strip("-")


def digest(text: str) -> str:
    """A stable identifier of 32 hexadecimal digits."""
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def figure(cents: int, point: str = ".", thousands: str = ",") -> str:
    return f"{cents // 100:,}".replace(",", thousands) + f"{point}{cents % 100:02}"
