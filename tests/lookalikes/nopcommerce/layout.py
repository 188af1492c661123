"""The frame around every page, and the product boxes that several pages share."""

from collections.abc import Iterable
from html import escape
from urllib.parse import quote

from assortment import Product, children, figure, leaf, lineage
from shop_server import Request, Response

from nopcommerce.goods import (
    CALL_FOR_PRICE,
    CATEGORIES,
    DISCOUNTED,
    GROUPED,
    MAKERS,
    PRODUCTS,
    TAGS,
    path_of,
    tag_path,
)

NAME = "Juniper Gap Outfitters"
CURRENCIES = {"1": ("USD", "US Dollar", "$", 1.0), "6": ("EUR", "Euro", "€", 0.95)}
TOPICS = ("Shipping returns", "Privacy notice", "Conditions of use", "About us")
SERVICES = {
    "/register": "Register",
    "/login": "Log in",
    "/wishlist": "Wishlist",
    "/cart": "Shopping cart",
    "/contactus": "Contact us",
    "/compareproducts": "Compare products list",
    "/sitemap": "Sitemap",
    "/search": "Search",
    "/recentlyviewedproducts": "Recently viewed products",
    "/newproducts": "New products",
}


def currency(request: Request) -> tuple[str, str, str, float]:
    return CURRENCIES[request.session.get("currency", "1")]


def money(request: Request, cents: int) -> str:
    _, _, sign, rate = currency(request)
    return sign + figure(round(cents * rate))


def recently_viewed(request: Request) -> list[Product]:
    return [PRODUCTS[int(number) - 1] for number in request.session.get("viewed", "").split()]


def links(entries: Iterable[tuple[str, str]]) -> str:
    return "".join(f'<li><a href="{path}">{escape(text)}</a></li>' for path, text in entries)


def item_box(request: Request, product: Product) -> str:
    link, title = path_of(product.title), escape(product.title)
    price, old = money(request, product.cents), ""
    if product.id in CALL_FOR_PRICE:
        price = "Call for pricing"
    elif product.id in GROUPED:
        price = f"From {money(request, product.lowest)}"
    elif product.tiers:
        price = f"From {money(request, product.tiers[-1][1])}"
    elif product.was and product.id not in DISCOUNTED:
        old = f'<span class="price old-price">{money(request, product.was)}</span>'
    return f"""<div class="item-box"><div class="product-item" data-productid="{product.id}">
<div class="picture"><a href="{link}" title="Show details for {title}">
<img alt="Picture of {title}" src="/content/images/thumbs/{product.id:07}_415.jpg"/></a></div>
<div class="details"><h2 class="product-title"><a href="{link}">{title}</a></h2>
<div class="description">Trail-tested gear from {product.maker}.</div><div class="add-info">
<div class="prices">{old}<span class="price actual-price">{price}</span></div><div class="buttons">
<input type="button" value="Add to cart" class="button-2 product-box-add-to-cart-button"
onclick="AjaxCart.addproducttocart_catalog('/addproducttocart/catalog/{product.id}/1/1');"/>
<input type="button" value="Add to compare list" class="button-2 add-to-compare-list-button"
onclick="AjaxCart.addproducttocomparelist('/compareproducts/add/{product.id}');"/>
<input type="button" value="Add to wishlist" class="button-2 add-to-wishlist-button"
onclick="AjaxCart.addproducttocart_catalog('/addproducttocart/catalog/{product.id}/2/1');"/>
</div></div></div></div></div>"""


def grid(request: Request, kind: str, products: Iterable[Product], heading: str = "") -> str:
    boxes = "".join(item_box(request, product) for product in products)
    title = heading and f'<div class="title"><strong>{heading}</strong></div>'
    return f'<div class="{kind}">{title}<div class="item-grid">{boxes}</div></div>'


def breadcrumb(category: str, last: str = "") -> str:
    steps = [("/", "Home"), *((path_of(name), leaf(name)) for name in lineage(category))]
    items = "".join(
        f"""<li><span itemscope itemtype="http://data-vocabulary.org/Breadcrumb">
<a href="{path}" itemprop="url"><span itemprop="title">{text}</span></a></span>
<span class="delimiter">/</span></li>"""
        for path, text in steps
    )
    current = last and f'<li><strong class="current-item">{escape(last)}</strong></li>'
    return f'<div class="breadcrumb"><ul>{items}{current}</ul></div>'


def side(request: Request) -> str:
    blocks = (
        ("category-navigation", "Categories", [(path_of(c), leaf(c)) for c in CATEGORIES]),
        ("manufacturer-navigation", "Manufacturers", [(path_of(m), m) for m in MAKERS]),
        (
            "recently-viewed-products",
            "Recently viewed products",
            [(path_of(p.title), p.title) for p in recently_viewed(request)],
        ),
        ("popular-tags", "Popular tags", [(tag_path(tag), tag) for tag in TAGS]),
    )
    return "".join(
        f"""<div class="block block-{kind}"><div class="title"><strong>{heading}</strong></div>
<div class="listbox"><ul class="list">{links(entries)}</ul></div></div>"""
        for kind, heading, entries in blocks
        if entries
    )


def page(
    request: Request, title: str, body: str, head: str = "", wide: bool = False, status: int = 200
) -> Response:
    back = quote(request.link({}).replace("&amp;", "&"), safe="")
    currencies = "".join(
        "<option"
        + ' selected="selected"' * (entry == currency(request))
        + f' value="/changecurrency/{key}?returnurl={back}">{entry[1]}</option>'
        for key, entry in CURRENCIES.items()
    )
    columns = f'<div class="center-1">{body}</div>'
    if not wide:
        columns = f'<div class="center-2">{body}</div><div class="side-2">{side(request)}</div>'
    services = list(SERVICES.items())
    html = f"""<!DOCTYPE html>
<html><head><title>{NAME}. {escape(title)}</title>
<meta http-equiv="Content-type" content="text/html;charset=UTF-8"/>
<meta name="generator" content="nopCommerce"/>{head}
<link href="/Themes/DefaultClean/Content/css/styles.css" rel="stylesheet" type="text/css"/>
<script src="/Scripts/public.ajaxcart.js" type="text/javascript"></script></head>
<body><div class="master-wrapper-page"><div class="header"><div class="header-upper">
<div class="header-selectors-wrapper"><div class="currency-selector"><select id="customerCurrency"
name="customerCurrency" onchange="setLocation(this.value);">{currencies}</select></div></div>
<div class="header-links-wrapper"><div class="header-links"><ul>{links(services[:4])}</ul></div>
<div id="flyout-cart" class="flyout-cart"><div class="mini-shopping-cart">
<div class="count">You have no items in your shopping cart.</div></div></div></div></div>
<div class="header-lower"><div class="header-logo"><a href="/">
<img alt="{NAME}" src="/Themes/DefaultClean/Content/images/logo.png"></a></div>
<div class="search-box store-search-box"><form action="/search" method="get">
<input type="text" class="search-box-text" id="small-searchterms" name="q"/>
<input type="submit" class="button-1 search-box-button" value="Search"/></form></div></div></div>
<div class="header-menu"><ul class="top-menu">
{links((path_of(name), name) for name in children(CATEGORIES, ""))}</ul></div>
<div class="master-wrapper-content"><div class="master-column-wrapper">{columns}</div></div>
<div class="footer"><div class="footer-upper"><div class="footer-block information">
<div class="title"><strong>Information</strong></div>
<ul class="list">{links((path_of(topic), topic) for topic in TOPICS)}</ul></div>
<div class="footer-block customer-service"><div class="title"><strong>Customer service</strong>
</div><ul class="list">{links(services[4:])}</ul></div></div><div class="footer-lower">
<span class="footer-disclaimer">Copyright &copy; 2017 {NAME}.</span></div></div></div>
</body></html>"""
    return Response(html, status)


def titled(request: Request, kind: str, title: str, body: str, status: int = 200) -> Response:
    html = f"""<div class="page {kind}-page"><div class="page-title"><h1>{escape(title)}</h1></div>
<div class="page-body">{body}</div></div>"""
    return page(request, title, html, status=status)
