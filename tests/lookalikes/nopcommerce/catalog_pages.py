"""The home page and the lists of categories, manufacturers and tags."""

from assortment import Product, children, leaf
from pagination import Page, paginate
from shop_server import Request, Response

from nopcommerce.goods import CATEGORIES, PRODUCTS, path_of
from nopcommerce.layout import grid, money, page, titled

ORDERS = {
    0: "Position",
    5: "Name: A to Z",
    6: "Name: Z to A",
    10: "Price: Low to High",
    11: "Price: High to Low",
    15: "Created on",
}
RANGES = {"-25": (0, 2500), "25-100": (2500, 10000), "100-": (10000, 10**9)}


def home(request: Request) -> Response:
    body = f"""<div class="page home-page"><div class="page-body"><div class="topic-block">
<div class="topic-block-title"><h2>Welcome to the trailhead</h2></div>
<div class="topic-block-body"><p>Orders over $75.00 ship free.</p></div></div>
{grid(request, "product-grid home-page-product-grid", PRODUCTS[::7], "Featured products")}
{grid(request, "product-grid bestsellers", PRODUCTS[4::8], "Bestsellers")}</div></div>"""
    return page(request, "Home page", body, wide=True)


def arranged(request: Request, products: list[Product]) -> list[Product]:
    low, high = RANGES.get(request.get("price"), (0, 10**9))
    products = [p for p in products if low <= p.cents <= high]
    order = request.number("orderby", 0)
    if order in (5, 6):
        products.sort(key=lambda p: p.title, reverse=order == 6)
    elif order in (10, 11):
        products.sort(key=lambda p: p.cents, reverse=order == 11)
    return products[::-1] if order == 15 else products


def selectors(request: Request) -> str:
    def options(name: str, entries: dict[int, str]) -> str:
        return "".join(
            f'<option value="{request.origin}{request.link({name: key, "pagenumber": None})}">'
            f"{text}</option>"
            for key, text in entries.items()
        )

    modes = "".join(
        f'<a class="viewmode-icon {mode}" href="{request.link({"viewmode": mode})}">{mode}</a>'
        for mode in ("grid", "list")
    )
    return f"""<div class="product-selectors"><div class="product-viewmode"><span>View as</span>
{modes}</div><div class="product-sorting"><span>Sort by</span><select id="products-orderby"
name="products-orderby" onchange="setLocation(this.value);">{options("orderby", ORDERS)}</select>
</div><div class="product-page-size"><span>Display</span><select id="products-pagesize"
name="products-pagesize" onchange="setLocation(this.value);">
{options("pagesize", {6: "6", 3: "3", 9: "9"})}</select><span>per page</span></div></div>"""


def price_filter(request: Request) -> str:
    low, high = (f'<span class="PriceRange">{money(request, n)}</span>' for n in (2500, 10000))
    texts = (f"Under {low}", f"{low} - {high}", f"Over {high}")
    items = "".join(
        f'<li><a href="{request.link({"price": key, "pagenumber": None})}">{text}</a></li>'
        for key, text in zip(RANGES, texts, strict=True)
    )
    return f"""<div class="product-filters"><div class="product-filter price-range-filter">
<div class="filter-title"><strong>Filter by price</strong></div>
<div class="filter-content"><ul>{items}</ul></div></div></div>"""


def pager(request: Request, shown: Page) -> str:
    def item(kind: str, number: int, text: str) -> str:
        link = request.link({"pagenumber": number if number > 1 else None})
        return f'<li class="{kind}-page"><a href="{link}">{text}</a></li>'

    if shown.last == 1:
        return ""
    items = item("previous", shown.number - 1, "Previous") if shown.number > 1 else ""
    for number in shown.numbers:
        current = f'<li class="current-page"><span>{number}</span></li>'
        items += current if number == shown.number else item("individual", number, str(number))
    if shown.number < shown.last:
        items += item("next", shown.number + 1, "Next")
    return f'<div class="pager"><ul>{items}</ul></div>'


def product_list(request: Request, kind: str, name: str, products: list[Product]) -> Response:
    body = "".join(
        f"""<div class="item-box"><div class="sub-category-item"><h2 class="title">
<a href="{path_of(child)}">{leaf(child)}</a></h2></div></div>"""
        for child in children(CATEGORIES, name)
    )
    body = body and f'<div class="category-grid sub-category-grid">{body}</div>'
    if products:
        size = request.number("pagesize", 6)
        size = size if size in (3, 6, 9) else 6
        shown = paginate(arranged(request, products), request.number("pagenumber", 1), size)
        style = "product-list" if request.get("viewmode") == "list" else "product-grid"
        body += selectors(request) + price_filter(request) * (kind == "category")
        body += grid(request, style, shown.products) + pager(request, shown)
    return titled(request, kind, leaf(name), body)
