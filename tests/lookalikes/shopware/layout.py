"""The frame around every page, and the product boxes that several pages share."""

from collections.abc import Sequence

from assortment import Product, children, figure, leaf, lineage
from shop_server import Request, Response

from shopware.goods import CATEGORIES, article_path, category_id, list_path, order_number

NAME = "Radkammer Seefeld"
CURRENCIES = {"1": ("EUR", "&euro;", 1.0), "2": ("CHF", "CHF", 1.08)}
TEXTS = {
    "/kontaktformular": "Kontakt",
    "/versand-und-zahlungsbedingungen": "Versand und Zahlungsbedingungen",
    "/widerrufsrecht": "Widerrufsrecht",
    "/datenschutz": "Datenschutz",
    "/agb": "AGB",
    "/impressum": "Impressum",
    "/newsletter": "Newsletter",
}


def currency(request: Request) -> tuple[str, str, float]:
    return CURRENCIES[request.session.get("currency", "1")]


def converted(request: Request, cents: float) -> int:
    return round(cents * currency(request)[2])


def money(request: Request, cents: float) -> str:
    return f"{figure(converted(request, cents), ',', '.')}&nbsp;{currency(request)[1]}"


def unit_price(request: Request, product: Product) -> str:
    if not product.content:
        return ""
    amount, unit = product.content
    return (
        f'<span class="price--label label--purchase-unit">Inhalt:</span> {amount} {unit} '
        f"({money(request, product.cents / amount)} * / 1 {unit})"
    )


def actions(product: Product, number: str) -> str:
    return f"""<a href="/compare/add_article/articleID/{product.id}" rel="nofollow"
data-product-compare-add="true" class="product--action action--compare">Vergleichen</a>
<a href="/note/add/ordernumber/{number}" class="product--action action--note" rel="nofollow"
data-ajaxUrl="/note/ajaxAdd/ordernumber/{number}">Merken</a>"""


def product_box(request: Request, product: Product, category: str = "") -> str:
    link = article_path(product) + (f"?c={category_id(category)}" if category else "")
    cheapest = min(product.choices, key=lambda choice: choice.cents)
    cents = min([cheapest.cents, *(cents for _, cents in product.tiers)])
    start = "ab " if product.has_price_range or product.tiers else ""
    number = order_number(product, product.choices[0])
    old = ""
    if cheapest.was:
        old = '<span class="price--pseudo"><span class="price--discount is--nowrap">'
        old += f"{money(request, cheapest.was)} *</span></span>"
    return f"""<div class="product--box box--basic" data-ordernumber="{number}">
<div class="box--content is--rounded"><div class="product--info">
<a href="{link}" title="{product.title}" class="product--image"><span class="image--element">
<span class="image--media"><img srcset="/media/image/r{product.id}_200x200.jpg"
alt="{product.title}"></span></span></a>
<a href="{link}" class="product--title" title="{product.title}">{product.title}</a>
<div class="product--description">Von {product.maker}, in unserer Werkstatt erprobt.</div>
<div class="product--price-info"><div class="price--unit">{unit_price(request, product)}</div>
<div class="product--price"><span class="price--default is--nowrap{" is--discount" * bool(old)}">
{start}{money(request, cents)} *</span>{old}</div></div>
<div class="product--actions">{actions(product, number)}</div></div></div></div>"""


def slider(request: Request, products: Sequence[Product]) -> str:
    items = "".join(
        f'<div class="product-slider--item">{product_box(request, p)}</div>' for p in products
    )
    return f"""<div class="product-slider" data-product-slider="true">
<div class="product-slider--container">{items}</div></div>"""


def navigation(parent: str) -> str:
    return "".join(
        f'<li class="navigation--entry" role="menuitem"><a class="navigation--link" '
        f'href="{list_path(name)}" itemprop="url"><span itemprop="name">{leaf(name)}</span>'
        "</a></li>"
        for name in children(CATEGORIES, parent)
    )


def breadcrumb(category: str) -> str:
    entries = "".join(
        f"""<li class="breadcrumb--entry" itemprop="itemListElement" itemscope
itemtype="http://schema.org/ListItem"><a class="breadcrumb--link" href="{list_path(name)}"
itemprop="item"><span class="breadcrumb--title" itemprop="name">{leaf(name)}</span></a>
<meta itemprop="position" content="{place}"/></li>"""
        for place, name in enumerate(lineage(category) if category else [])
    )
    return f"""<nav class="content--breadcrumb block"><ul class="breadcrumb--list" role="menu"
itemscope itemtype="http://schema.org/BreadcrumbList">{entries}</ul></nav>"""


def page(
    request: Request,
    controller: str,
    title: str,
    body: str,
    head: str = "",
    category: str = "",
    status: int = 200,
) -> Response:
    currencies = "".join(
        f'<option value="{key}"{" selected" * (entry == currency(request))}>{entry[0]}</option>'
        for key, entry in CURRENCIES.items()
    )
    texts = "".join(
        f'<li class="navigation--entry"><a class="navigation--link" href="{path}">{name}</a></li>'
        for path, name in TEXTS.items()
    )
    html = f"""<!DOCTYPE html>
<html class="no-js" lang="de" itemscope="itemscope" itemtype="http://schema.org/WebPage"><head>
<meta charset="utf-8"><meta itemprop="copyrightHolder" content="{NAME}"/>{head}
<title itemprop="name">{title} | {NAME}</title>
<link href="/web/cache/1482220000_theme.css" media="all" rel="stylesheet" type="text/css"/></head>
<body class="is--ctl-{controller} is--act-index"><div class="page-wrap"><header class="header-main">
<div class="top-bar"><nav class="top-bar--navigation block" role="menubar">
<div class="top-bar--currency navigation--entry"><form method="post" class="currency--form">
<div class="field--select"><select name="__currency" class="currency--select"
data-auto-submit="true">{currencies}</select></div></form></div></nav></div>
<div class="container header--navigation"><div class="logo--shop block">
<a class="logo--link" href="/" title="{NAME}"><img src="/media/image/logo.png" alt="{NAME}"></a>
</div><nav class="shop--navigation block-group"><ul class="navigation--list block-group">
<li class="navigation--entry entry--search"><form action="/search" method="get"
class="main-search--form"><input type="search" name="sSearch" class="main-search--field"></form>
</li><li class="navigation--entry entry--notepad"><a href="/note" class="btn">Merkzettel</a></li>
<li class="navigation--entry entry--account"><a href="/account" class="btn">Mein Konto</a></li>
<li class="navigation--entry entry--cart"><a class="btn cart--link" href="/checkout/cart">
<span class="cart--display">Warenkorb</span>
<span class="cart--amount">{money(request, 0)} *</span></a></li></ul></nav></div></header>
<nav class="navigation-main"><ul class="navigation--list container" role="menubar"
itemscope="itemscope" itemtype="http://schema.org/SiteNavigationElement">{navigation("")}</ul></nav>
<section class="content-main container block-group">{breadcrumb(category)}
<div class="content-main--inner"><aside class="sidebar-main off-canvas">
<ul class="sidebar--navigation categories--navigation navigation--list">
{navigation(category.partition("/")[0])}</ul></aside>
<div class="content--wrapper">{body}</div></div></section>
<div class="last-seen-products is--hidden" data-last-seen-products="true">
<div class="last-seen-products--title">Zuletzt angesehen</div></div>
<footer class="footer-main"><div class="footer--columns block-group">
<div class="footer--column column--menu block"><div class="column--headline">Shop Service</div>
<nav class="column--navigation"><ul class="navigation--list">{texts}</ul></nav></div></div>
<div class="footer--vat-info"><p class="vat-info--text">* Alle Preise inkl. gesetzl. Mehrwertsteuer
zzgl. <a href="/versand-und-zahlungsbedingungen">Versandkosten</a></p></div></footer></div>
<script src="/web/cache/1482220000_theme.js"></script></body></html>"""
    for attribute in ("href", "action"):
        html = html.replace(f'{attribute}="/', f'{attribute}="{request.origin}/')
    return Response(html, status)
