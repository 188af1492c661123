"""The home page and the lists of categories, suppliers and search results."""

from assortment import Product, leaf
from pagination import Page, paginate
from shop_server import Request, Response

from shopware.goods import CATEGORIES, MAKERS, PRODUCTS, category_id
from shopware.layout import page, product_box, slider

ORDERS = ("Erscheinungsdatum", "Beliebtheit", "Niedrigster Preis", "Höchster Preis", "Bezeichnung")


def home(request: Request) -> Response:
    body = f"""<div class="content content--home"><div class="hero-unit panel has--border">
<h1 class="panel--title">Alles fürs Rad</h1><p>Versandkostenfrei ab 75,00 &euro;</p></div>
{slider(request, PRODUCTS[1::6])}</div>"""
    return page(request, "index", "Startseite", body, '<link rel="canonical" href="/"/>')


def arranged(request: Request, products: list[Product]) -> list[Product]:
    if suppliers := request.get("s"):
        products = [p for p in products if str(MAKERS.index(p.maker) + 1) in suppliers.split("|")]
    if request.get("delivery"):
        products = [p for p in products if p.in_stock]
    low, high = request.number("min", 0) * 100, request.number("max", 99999) * 100
    products = [p for p in products if low <= p.lowest <= high]
    order = request.number("o", 1)
    if order == 2:
        products.sort(key=lambda p: p.id * 7 % 13)
    elif order in (3, 4):
        products.sort(key=lambda p: p.lowest, reverse=order == 4)
    elif order == 5:
        products.sort(key=lambda p: p.title)
    return products


def paging(request: Request, shown: Page) -> str:
    def link(number: int, kind: str, title: str) -> str:
        return (
            f'<a href="{request.link({"p": number})}" title="{title}" class="paging--link '
            f'paging--{kind}" data-action-link="true"><i class="icon--arrow"></i></a>'
        )

    links = ""
    if shown.number > 1:
        links += link(1, "prev", "Erste Seite") + link(shown.number - 1, "prev", "Vorherige Seite")
    if shown.last > 1:
        links += f'<a class="paging--link is--active">{shown.number}</a>'
    if shown.number < shown.last:
        links += link(shown.number + 1, "next", "Nächste Seite")
        links += link(shown.last, "next", "Letzte Seite")
    sizes = "".join(f'<option value="{size}">{size}</option>' for size in (12, 24, 36, 48))
    return f"""<div class="listing--paging panel--paging">{links}
<span class="paging--display">von <strong>{shown.last}</strong></span>
<form class="action--per-page action--content block" method="get" data-action-form="true">
<input type="hidden" name="p" value="1"><label class="per-page--label">Artikel pro Seite:</label>
<select name="n" class="per-page--field" data-auto-submit="true">{sizes}</select></form></div>"""


def controls() -> str:
    orders = "".join(f'<option value="{n}">{name}</option>' for n, name in enumerate(ORDERS, 1))
    suppliers = "".join(
        f'<li class="filter-panel--option"><input type="checkbox" id="__s__{n}" name="__s__{n}" '
        f'value="{n}"><label class="filter-panel--label" for="__s__{n}">{name}</label></li>'
        for n, name in enumerate(MAKERS, 1)
    )
    return f"""<form class="action--sort action--content block" method="get">
<input type="hidden" name="p" value="1"><label class="sort--label">Sortierung:</label>
<select name="o" class="sort--field action--field" data-auto-submit="true">{orders}</select></form>
<div class="action--filter-options off-canvas"><form id="filter" method="get"
data-filter-form="true"><input type="hidden" name="p" value="1"><div class="filter-panel">
<label><input type="checkbox" name="delivery" value="1"> Sofort lieferbar</label></div>
<div class="filter-panel filter--property"><label class="filter-panel--title">Hersteller</label>
<ul class="filter-panel--option-list">{suppliers}</ul></div>
<button type="submit" class="btn is--primary filter--btn-apply">Filtern</button></form></div>"""


def listing(request: Request, name: str, products: list[Product]) -> Response:
    category = name if name in CATEGORIES else ""
    if request.number("n", 0):
        request.session["per page"] = request.get("n")
    size = int(request.session.get("per page", "12"))
    shown = paginate(arranged(request, products), request.number("p", 1), size)
    boxes = "".join(product_box(request, product, category) for product in shown.products)
    head = f'<link rel="canonical" href="{request.path}"/>'
    if shown.number > 1:
        head = '<meta name="robots" content="noindex,follow"/>'
    top = ""
    if category and shown.number == 1:
        top = f"""<div class="topseller panel has--border is--rounded">
<div class="topseller--title panel--title">Topseller</div>{slider(request, products[::4])}</div>"""
    body = f"""<div class="content listing--content"><div class="hero-unit category--teaser panel">
<h1 class="hero--headline panel--title">{leaf(name)}</h1></div>{top}<div class="listing--wrapper">
<div data-listing-actions="true" class="listing--actions is--rounded">{controls()}
{paging(request, shown)}</div><div class="listing--container"><div class="listing"
data-ajax-wishlist="true" data-compare-ajax="true" data-infinite-scrolling="true"
data-categoryId="{category_id(category) if category else 3}" data-pages="{shown.last}">{boxes}</div>
</div></div></div>"""
    return page(request, "listing", leaf(name), body, head, category)
