"""The frame around every page."""

from html import escape

from assortment import children, digest, figure, leaf, lineage
from shop_server import Request, Response

from solidus.goods import TAXONS, taxon_path

NAME = "Quire and Quill"
TEXTS = {"/delivery": "Delivery", "/terms": "Terms", "/privacy": "Privacy"}


def money(cents: int) -> str:
    return f"£{figure(cents)}"


def taxonomies() -> str:
    trees = ""
    for root in children(TAXONS, ""):
        items = "".join(
            f'<li><a href="{taxon_path(taxon)}">{leaf(taxon)}</a></li>'
            for taxon in children(TAXONS, root)
        )
        trees += (
            f'<h6 class="taxonomy-root">Shop by {root}</h6><ul class="taxons-list">{items}</ul>'
        )
    return f'<nav id="taxonomies" class="sidebar-item" data-hook>{trees}</nav>'


def breadcrumbs(taxon: str) -> str:
    if not taxon:
        return ""
    steps = [("/", "Home"), ("/products", "Products")]
    steps += [(taxon_path(step), leaf(step)) for step in lineage(taxon)]
    items = "".join(
        f"""<li itemprop="itemListElement" itemscope="itemscope"
itemtype="https://schema.org/ListItem"><a itemprop="item" href="{path}">
<span itemprop="name">{name}</span><meta itemprop="position" content="{place}"/></a></li>"""
        for place, (path, name) in enumerate(steps, 1)
    )
    return f"""<nav id="breadcrumbs" class="sixteen columns"><ol class="inline" itemscope=""
itemtype="https://schema.org/BreadcrumbList">{items}</ol></nav>"""


def page(
    request: Request, title: str, body: str, side: str = "", taxon: str = "", status: int = 200
) -> Response:
    number = request.number("page", 1)
    canonical = request.origin + request.path + (f"?page={number}" if number > 1 else "")
    departments = "".join(
        f'<option value="{key}">{name}</option>'
        for key, name in enumerate(TAXONS, 1)
        if "/" not in name
    )
    sidebar = side and f'<aside id="sidebar" class="columns four" data-hook>{side}</aside>'
    texts = " ".join(f'<a href="{path}">{name}</a>' for path, name in TEXTS.items())
    html = f"""<!DOCTYPE html>
<html lang="en"><head data-hook="inside_head"><meta charset="utf-8">
<title>{escape(title)} - {NAME}</title><link href="{escape(canonical)}" rel="canonical"/>
<link rel="stylesheet" media="screen" href="/assets/spree/frontend/all.css"/>
<meta name="csrf-param" content="authenticity_token"/>
<meta name="csrf-token" content="{digest("token")}"/>
<script src="/assets/spree/frontend/all.js"></script></head>
<body class="{"two-col" if side else "one-col"}" id="default" data-hook="body">
<div class="container"><header id="header" class="row" data-hook>
<figure id="logo" class="columns six" data-hook><a href="/">
<img src="/assets/logo/shop.png" alt="{NAME}"/></a></figure>
<nav id="top-nav-bar" class="columns ten"><ul id="nav-bar" class="inline" data-hook>
<li id="link-to-login"><a href="/login">Login</a></li><li id="search-bar" data-hook>
<form action="/products" accept-charset="UTF-8" method="get">
<input name="utf8" type="hidden" value="&#x2713;"/><select name="taxon" id="taxon">
<option value="">All departments</option>{departments}</select>
<input type="search" name="keywords" id="keywords" placeholder="Search"/>
<input type="submit" value="Search"/></form></li></ul></nav>
<nav class="columns sixteen"><ul id="main-nav-bar" class="inline" data-hook>
<li id="home-link" data-hook><a href="/">Home</a></li>
<li id="link-to-cart" data-hook><noscript><a href="/cart">Cart</a></noscript>&nbsp;</li></ul>
<script>Spree.fetch_cart("/cart_link")</script></nav></header>
<div id="wrapper" class="row" data-hook>{breadcrumbs(taxon)}{sidebar}
<div id="content" class="columns {"twelve" if side else "sixteen"}" data-hook>{body}</div></div>
<footer id="footer" class="sixteen columns" data-hook>
<div id="footer-left" class="columns alpha eight" data-hook><p>{texts}</p></div></footer></div>
</body></html>"""
    return Response(html, status)
