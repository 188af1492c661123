"""The list of all products and the pages of taxons."""

from collections.abc import Sequence
from html import escape

from assortment import Product, children, leaf
from pagination import paginate
from shop_server import Request, Response

from solidus.goods import PRODUCTS, TAXONS, product_path, taxon_path, taxons_of
from solidus.layout import money, page, taxonomies

RANGE_FIELD = "search[price_range_any][]"
RANGES = {
    "Under £10.00": (0, 1000),
    "£10.00 - £15.00": (1000, 1500),
    "£15.00 - £18.00": (1500, 1800),
    "£18.00 - £20.00": (1800, 2000),
    "£20.00 or over": (2000, 10**9),
}


def members(taxon: str) -> list[Product]:
    return [p for p in PRODUCTS if any(f"{t}/".startswith(f"{taxon}/") for t in taxons_of(p))]


def tiles(products: Sequence[Product], taxon: str = "") -> str:
    items = ""
    for product in products:
        link = product_path(product) + (f"?taxon_id={TAXONS.index(taxon) + 1}" if taxon else "")
        title = escape(product.title)
        short = title if len(product.title) <= 50 else escape(product.title[:47]) + "..."
        items += f"""<li id="product_{product.id}" class="columns three"
data-hook="products_list_item" itemscope itemtype="http://schema.org/Product">
<div class="product-image"><a itemprop="url" href="{link}"><img itemprop="image" alt="{title}"
src="/spree/products/{product.id}/small/photo.jpg"/></a></div>
<a class="info" itemprop="name" title="{title}" href="{link}">{short}</a>
<span itemprop="offers" itemscope itemtype="http://schema.org/Offer">
<span class="price selling" itemprop="price">{money(product.cents)}</span></span></li>"""
    return f'<ul id="products" class="inline product-listing" data-hook>{items}</ul>'


def paged(request: Request, products: Sequence[Product], taxon: str = "") -> str:
    ranges = [RANGES[v] for name, v in request.pairs if name == RANGE_FIELD and v in RANGES]
    term = request.get("keywords").casefold()
    found = [
        p
        for p in products
        if term in p.title.casefold()
        and (not ranges or any(low <= p.cents <= high for low, high in ranges))
    ]
    shown = paginate(found, request.number("page", 1), request.number("per_page", 12))
    if not shown.products:
        return '<div data-hook="products_search_results_heading">No products found</div>'
    links = "".join(
        f'<span class="page current">{n}</span>'
        if n == shown.number
        else f'<span class="page"><a href="{request.link({"page": n if n > 1 else None})}">{n}</a>'
        "</span>"
        for n in shown.numbers
    )
    if shown.number < shown.last:
        links += f"""<span class="next"><a rel="next"
href="{request.link({"page": shown.number + 1})}">Next &rsaquo;</a></span>"""
    return tiles(shown.products, taxon) + f'<nav class="pagination">{links}</nav>' * (
        shown.last > 1
    )


def filters(request: Request) -> str:
    boxes = "".join(
        f"""<li class="nowrap"><input type="checkbox" id="Price_Range_{n}" name="{RANGE_FIELD}"
value="{label}"/><label class="nowrap" for="Price_Range_{n}">{label}</label></li>"""
        for n, label in enumerate(RANGES)
    )
    return f"""<form id="sidebar_products_search" action="{request.path}" method="get">
<input type="hidden" name="per_page" id="per_page"/><div class="navigation" data-hook="navigation">
<h6 class="filter-title">Price Range</h6><ul class="filter_choices">{boxes}</ul></div>
<input type="submit" value="Search"/></form>"""


def index(request: Request) -> Response:
    body = f'<div data-hook="homepage_products">{paged(request, PRODUCTS)}</div>'
    return page(request, "Products", body, taxonomies())


def taxon_page(request: Request, taxon: str) -> Response:
    below = children(TAXONS, taxon)
    previews = "".join(
        f"""<div class="subtaxon"><h5 class="subtaxon-title">
<a href="{taxon_path(child)}">{leaf(child)}</a></h5>{tiles(members(child)[:4], child)}</div>"""
        for child in below
    )
    body = f"""<h1 class="taxon-title">{leaf(taxon)}</h1>
<div data-hook="taxon_products">{paged(request, members(taxon), taxon)}</div>
<div data-hook="taxon_children">{previews}</div>"""
    side = taxonomies() + ("" if below else filters(request))
    return page(request, leaf(taxon), body, side, taxon)
