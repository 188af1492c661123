"""Compares the lines of a feed with the offers that a shop states."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from urllib.parse import parse_qsl, unquote, urlsplit

from answer_key import Offer
from feed import Line

IN_STOCK = ("instock", "limitedavailability")
NOT_IN_STOCK = ("outofstock", "soldout", "backorder")


@dataclass
class Grade:
    """The number of right lines, and a description of each mistake."""

    right: int = 0
    # Lines for a real offer with a wrong field.
    wrong: list[str] = field(default_factory=list)
    # Lines for something that the shop does not offer.
    false: list[str] = field(default_factory=list)
    # Further lines for an offer that already has one.
    twice: list[str] = field(default_factory=list)
    missed: list[str] = field(default_factory=list)

    @property
    def mistakes(self) -> dict[str, list[str]]:
        return {
            "wrong": self.wrong,
            "false": self.false,
            "twice": self.twice,
            "missed": self.missed,
        }


def words(*texts: str) -> list[str]:
    return re.findall(r"\w+", " ".join(texts).casefold())


def mentions(line: Line, phrase: str) -> bool:
    """Whether the phrase stands in the line's title or options, as whole words."""
    return f" {' '.join(words(phrase))} " in f" {' '.join(words(line.title, *line.options))} "


def on_page(line: Line, offer: Offer, origin: str) -> bool:
    url = urlsplit(line.url)
    return f"{url.scheme}://{url.netloc}" == origin and any(
        unquote(url.path) == address.path
        and set(parse_qsl(address.query)) <= set(parse_qsl(url.query))
        for address in map(urlsplit, offer.addresses)
    )


def faults(line: Line, offer: Offer, origin: str) -> list[str]:
    """The fields in which the line differs from the offer."""
    query = dict(parse_qsl(urlsplit(line.url).query))
    allowed = set(words(offer.title, *offer.options, *offer.labels))
    stock = re.sub("[^a-z]", "", line.availability.lower())
    checks = {
        "url": on_page(line, offer, origin) and all(query.get(k, v) == v for k, v in offer.pinned),
        "title": mentions(line, offer.title) and set(words(line.title)) <= allowed,
        "options": all(mentions(line, value) for value in offer.options)
        and set(words(*line.options)) <= allowed,
        "price": line.price == price_of(offer),
        "currency": line.currency == offer.currency,
        "availability": stock in (IN_STOCK if offer.in_stock else NOT_IN_STOCK),
    }
    return [name for name, passed in checks.items() if not passed]


def price_of(offer: Offer) -> Decimal | None:
    return None if offer.cents is None else Decimal(offer.cents).scaleb(-2)


def describe_line(line: Line, origin: str) -> str:
    return (
        f"{line.url.removeprefix(origin)} {line.title!r} {list(line.options)} "
        f"{line.price} {line.currency} {line.availability}"
    )


def describe_offer(offer: Offer) -> str:
    return (
        f"{offer.addresses[0]} {offer.title!r} {list(offer.options)} "
        f"{price_of(offer)} {offer.currency} {'in stock' if offer.in_stock else 'sold out'}"
    )


def names(line: Line, offer: Offer) -> bool:
    """Whether the line tells the offer from the others on its page."""
    return all(mentions(line, text) for text in offer.options or (offer.title,))


def meant(line: Line, offers: Sequence[Offer], free: list[Offer], origin: str) -> Offer | None:
    """The offer that an inexact line stands for: one that it names, or else the nearest free."""
    near = [o for o in offers if on_page(line, o, origin)]
    near = near or [o for o in offers if line.sku and o.sku == line.sku]
    named = [o for o in near if names(line, o)]
    pool = named or [o for o in near if o in free or len(near) == 1]
    return min(pool, key=lambda o: (o.sku != line.sku, len(faults(line, o, origin))), default=None)


def grade(lines: Sequence[Line], offers: Sequence[Offer], origin: str) -> Grade:
    result = Grade()
    free = [offer for offer in offers if offer.cents is not None]
    inexact = []
    for line in lines:
        if offer := next((o for o in free if not faults(line, o, origin)), None):
            free.remove(offer)
            result.right += 1
        else:
            inexact.append(line)
    # A line that names its offer has the first claim to it.
    inexact.sort(
        key=lambda line: not any(on_page(line, o, origin) and names(line, o) for o in offers)
    )
    for line in inexact:
        offer, text = meant(line, offers, free, origin), describe_line(line, origin)
        if offer is None:
            result.false.append(text)
        elif offer.cents is None:
            if line.price is not None:
                result.false.append(text)
        elif offer in free:
            free.remove(offer)
            fields = ", ".join(faults(line, offer, origin))
            result.wrong.append(f"{fields}: {text}; expected {describe_offer(offer)}")
        else:
            result.twice.append(text)
    result.missed = [describe_offer(offer) for offer in free]
    return result
