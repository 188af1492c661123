"""The shop's identifiers and its search-engine addresses in both languages."""

from dataclasses import dataclass

from assortment import Product, Variant, digest, leaf, slug

from oxid.goods import CATEGORIES, MAKERS, PRODUCTS, TAGS


@dataclass(frozen=True)
class Listing:
    """A category, a manufacturer or a tag. Each gives its products a further address."""

    kind: str
    name: str

    @property
    def id(self) -> str:
        return digest(self.name)

    @property
    def products(self) -> list[Product]:
        if self.kind == "manufacturer":
            return [p for p in PRODUCTS if p.maker == self.name]
        if self.kind == "tag":
            return [p for p in PRODUCTS if self.name in p.tags]
        return [p for p in PRODUCTS if p.is_under(self.name)]

    def title(self, english: bool) -> str:
        return leaf(CATEGORIES.get(self.name, self.name) if english else self.name)

    def path(self, english: bool) -> str:
        name = CATEGORIES.get(self.name, self.name) if english else self.name
        makers = "By-manufacturer/" if english else "Nach-Hersteller/"
        prefix = {"list": "", "manufacturer": makers, "tag": "tag/"}[self.kind]
        return f"{'/en' if english else ''}/{prefix}{slug(name, german=True)}/"


LISTINGS = (
    *(Listing("list", name) for name in CATEGORIES),
    *(Listing("manufacturer", name) for name in MAKERS),
    *(Listing("tag", name) for name in TAGS),
)


def main_listing(product: Product) -> Listing:
    return Listing("list", product.category)


def article_title(product: Product, variant: Variant | None, english: bool) -> str:
    choice = " | ".join(variant.values) if variant else ""
    return f"{product.english if english else product.title} {choice}".strip()


def article_id(product: Product, variant: Variant | None = None) -> str:
    return digest(article_title(product, variant, False))


def article_number(product: Product, variant: Variant | None) -> str:
    number = str(2400 + product.id * 7)
    return f"{number}-{product.variants.index(variant) + 1}" if variant else number


def article_path(
    product: Product, english: bool, listing: Listing | None = None, variant: Variant | None = None
) -> str:
    name = slug(article_title(product, variant, english), german=True)
    return f"{(listing or main_listing(product)).path(english)}{name}.html"


ARTICLES = {
    article_path(product, english, listing, variant): (product, variant, listing)
    for english in (False, True)
    for listing in LISTINGS
    for product in listing.products
    for variant in (None, *product.variants)
}
