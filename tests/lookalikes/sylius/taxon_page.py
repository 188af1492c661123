"""The products of a taxon, with its search, sorting and paging."""

from assortment import Product
from pagination import Page, paginate
from shop_server import Response

from sylius.goods import PRODUCTS
from sylius.layout import View, breadcrumb, cards, page

SORTINGS = (
    ("name", "asc", "De A à Z", "From A to Z"),
    ("name", "desc", "De Z à A", "From Z to A"),
    ("createdAt", "desc", "Les plus récents", "Newest first"),
    ("createdAt", "asc", "Les plus anciens", "Oldest first"),
    ("price", "asc", "Les moins chers", "Cheapest first"),
    ("price", "desc", "Les plus chers", "Most expensive first"),
)


def arranged(view: View, taxon: str) -> list[Product]:
    request = view.request
    term = request.get("criteria[search][value]").casefold()
    products = [p for p in PRODUCTS if p.is_under(taxon) and term in view.title(p).casefold()]
    if way := request.get("sorting[name]"):
        products.sort(key=view.title, reverse=way == "desc")
    elif way := request.get("sorting[price]"):
        products.sort(key=lambda p: p.cents, reverse=way == "desc")
    elif request.get("sorting[createdAt]") == "desc":
        products.reverse()
    return products


def menus(view: View, limit: int) -> str:
    request = view.request
    limits = "".join(
        f'<a class="item" href="{request.link({"limit": n, "page": None})}">{n}</a>'
        for n in (9, 18, 27)
        if n != limit
    )
    sortings = "".join(
        f'<a class="item" href="{request.path}?sorting%5B{key}%5D={way}&amp;limit={limit}">'
        f"{view.say(french, english)}</a>"
        for key, way, french, english in SORTINGS
    )
    return f"""<div class="ui text menu"><div class="ui simple dropdown item sylius-paginate">
<span class="text">{view.say("Afficher", "Show")} {limit}</span><div class="menu">{limits}</div>
</div><div class="ui right floated small header">{view.say("Trier", "Sort")}
<div class="ui inline dropdown"><div class="menu">{sortings}</div></div></div></div>"""


def pagination(view: View, shown: Page) -> str:
    if shown.last == 1:
        return ""
    items = "".join(
        f'<div class="active item">{n}</div>'
        if n == shown.number
        else f'<a class="item" href="{view.request.link({"page": n})}">{n}</a>'
        for n in shown.numbers
    )
    if shown.number < shown.last:
        items += f'<a class="item next" href="{view.request.link({"page": shown.number + 1})}"'
        items += f' rel="next">{view.say("Suivant", "Next")}</a>'
    return f'<div class="ui stackable fluid pagination menu">{items}</div>'


def taxon_page(view: View, taxon: str) -> Response | None:
    """None for a page beyond the last."""
    request = view.request
    limit = request.number("limit", 9)
    shown = paginate(arranged(view, taxon), request.number("page", 1), limit)
    if shown.number > shown.last:
        return None
    up = ""
    if parent := taxon.rpartition("/")[0]:
        up = f'<a href="{view.taxon_path(parent)}" class="item">{view.say("Remonter", "Go up")}</a>'
    body = f"""{breadcrumb(view, taxon)}<h1 class="ui monster section dividing header">
{view.taxon_name(taxon)}<div class="sub header">{view.say("Fait en Provence", "From Provence")}
</div></h1><div class="ui stackable grid"><div class="four wide column">
<div class="ui fluid vertical menu">{view.taxon_links(taxon)}{up}</div></div>
<div class="twelve wide column"><div class="ui segment">
<form method="get" action="{request.path}" class="ui loadable form">
<input type="text" id="criteria_search_value" name="criteria[search][value]"/>
<button type="submit" class="ui primary icon labeled button">{view.say("Rechercher", "Search")}
</button></form></div>{menus(view, limit)}<div id="products">{cards(view, shown.products)}</div>
{pagination(view, shown)}</div></div>"""
    return page(view, view.taxon_name(taxon), body)
