"""The start page and the lists. Sorting, page size, style and filter last for the session."""

from assortment import Product, children
from pagination import paginate
from shop_server import Response

from oxid.addresses import Listing
from oxid.goods import CATEGORIES, PRODUCTS
from oxid.layout import View, bargain_box, page, product_list

HOME = ("/startseite/", "/en/home/")


def start(view: View) -> Response:
    body = f"""<div class="promoBoxes clear">{bargain_box(view)}</div>
<h2 class="sectionHead clear"><span>{view.say("Frisch eingetroffen!", "Just arrived!")}</span></h2>
{product_list(view, "newItems", PRODUCTS[::-7])}"""
    return page(view, view.say("Startseite", "Home"), body, ("/", HOME[1]))


def search(view: View) -> Response:
    term = view.request.get("searchparam").casefold()
    hits = [p for p in PRODUCTS if term and term in p.title.casefold()]
    body = f'<h1 class="pageHead">{len(hits)} {view.say("Treffer", "hits")}</h1>'
    return page(view, view.say("Suche", "Search"), body + product_list(view, "search", hits), HOME)


def arranged(view: View, listing: Listing) -> list[Product]:
    session = view.request.session
    wanted = session.get(f"filter {listing.id}")
    products = [p for p in listing.products if not wanted or p.maker == wanted]
    reverse = session.get("listorder") == "desc"
    if session.get("listorderby") == "oxtitle":
        products.sort(key=lambda p: p.title, reverse=reverse)
    elif session.get("listorderby") == "oxvarminprice":
        products.sort(key=lambda p: p.lowest, reverse=reverse)
    return products


def drop_down(name: str, label: str, path: str, entries: dict[str, str]) -> str:
    links = "".join(
        f'<li><a href="{path}?{query.replace("&", "&amp;")}" rel="nofollow">{text}</a></li>'
        for text, query in entries.items()
    )
    return f"""<div class="dropDown js-fnLink" id="{name}"><p><label>{label}:</label></p>
<ul class="drop FXgradGreyLight shadow">{links}</ul></div>"""


def display_options(view: View, path: str, size: int) -> str:
    style = view.request.session.get("ldtype", "infogrid")
    names = {"infogrid": "Galerie zweispaltig", "grid": "Galerie", "line": "Liste"}
    styles = {text: f"ldtype={key}&_artperpage={size}&pgNr=0" for key, text in names.items()}
    sizes = {str(n): f"ldtype={style}&_artperpage={n}&pgNr=0" for n in (10, 20, 50, 100)}
    orders = {
        f"{text} {arrow}": f"ldtype={style}&_artperpage={size}&listorderby={key}"
        f"&listorder={way}&pgNr=0"
        for key, text in (("oxtitle", "Titel"), ("oxvarminprice", view.say("Preis", "Price")))
        for way, arrow in (("asc", "&uarr;"), ("desc", "&darr;"))
    }
    return (
        drop_down("viewOptions", view.say("Ansicht", "View"), path, styles)
        + drop_down("itemsPerPage", view.say("Artikel pro Seite", "Per page"), path, sizes)
        + drop_down("sortItems", view.say("Sortierung", "Sort by"), path, orders)
    )


def attribute_filter(view: View, listing: Listing) -> str:
    makers = dict.fromkeys(p.maker for p in listing.products)
    values = "".join(f'<li><a data-selection-id="{m}" href="#">{m}</a></li>' for m in makers)
    return f"""<form method="post" action="/index.php?" name="_filterlist" id="filterList">
<div class="listFilter js-fnSubmit clear"><input type="hidden" name="cl" value="alist">
<input type="hidden" name="cnid" value="{listing.id}">
<input type="hidden" name="fnc" value="executefilter"><div class="dropDown">
<p><label>{view.say("Marke", "Brand")}:</label></p>
<input type="hidden" name="attrfilter[marke]" value="">
<ul class="drop FXgradGreyLight shadow">{values}</ul></div></div></form>"""


def article_list(view: View, listing: Listing, number: int) -> Response:
    request = view.request
    if request.get("fnc") == "executefilter":
        request.session[f"filter {listing.id}"] = request.get("attrfilter[marke]")
    size = int(request.session.get("_artperpage", "10"))
    shown = paginate(arranged(view, listing), number, size)

    def page_path(number: int, english: bool = view.english) -> str:
        return listing.path(english) + (f"{number}/" if number > 1 else "")

    pager = ""
    if shown.last > 1:
        pager = "".join(
            f'<a href="{page_path(n)}" class="page{" active" * (n == number)}">{n}</a>'
            for n in shown.numbers
        )
        if number < shown.last:
            pager += f'<a class="next" href="{page_path(number + 1)}">'
            pager += f"{view.say('Weiter', 'Next')}</a>"
    below = "".join(
        f'<li><div class="box"><h3>{view.listing_link(Listing("list", name))}</h3></div></li>'
        for name in children(CATEGORIES, listing.name)
    )
    body = f"""<h1 class="pageHead">{listing.title(view.english)}</h1>
<ul class="subcatList clear">{below}</ul>
<div class="listRefine clear bottomRound"><div class="refineParams clear">
{attribute_filter(view, listing) if listing.kind == "list" else ""}
<div class="pager" id="itemsPager">{pager}</div>
{display_options(view, listing.path(view.english), size)}</div></div>
{product_list(view, "productList", shown.products, listing)}
<div class="pager lineBox" id="itemsPagerbottom">{pager}</div>"""
    paths = (page_path(number, False), page_path(number, True))
    return page(view, listing.title(view.english), body, paths)
