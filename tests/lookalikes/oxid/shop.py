"""Routes the tea shop's requests and states its offers."""

import re
from collections.abc import Iterator

from answer_key import Offer
from assortment import digest
from shop_server import Request, Response, Shop, redirect

from oxid.addresses import ARTICLES, LISTINGS, article_id, article_number, main_listing
from oxid.details import details, product_info
from oxid.goods import PRODUCTS
from oxid.layout import TEXTS, View, page
from oxid.lists import HOME, article_list, search, start

CLOSED = (
    *("/admin/", "/tmp/", "/newsletter/", "/agb/", "/warenkorb/", "/en/cart/", "/mein-konto/"),
    *("/en/my-account/", "/mein-merkzettel/", "/en/my-wishlist/"),
    *(f"/*{mark}cl={name}" for name in ("basket", "account", "review", "search") for mark in "?&"),
    *("/*&fnc=tobasket", "/*&fnc=tocomparelist", "/*&addcompare=", "/*?cur=", "/*&cur"),
)
SETTINGS = {
    "cur": ("0", "1", "2"),
    "ldtype": ("infogrid", "grid", "line"),
    "_artperpage": ("10", "20", "50", "100"),
    "listorderby": ("oxtitle", "oxvarminprice"),
    "listorder": ("asc", "desc"),
}
SHIPPING = """<p>Teekontor Nordlicht, Am Sielhafen 4, 00000 Musterkoog.</p>
<table><tr><td>Deutschland</td><td>3,90 €</td></tr><tr><td>EU</td><td>9,90 €</td></tr></table>
<p>Ab 39,00 € Warenwert entfallen die Versandkosten.</p>"""


def controller(view: View) -> Response:
    """Answers an address that names its controller in `cl`."""
    request = view.request
    name = request.get("cl")
    if name in ("details", "oxwarticledetails"):
        for product in PRODUCTS:
            for variant in (None, *product.variants):
                if article_id(product, variant) == request.get("anid"):
                    arguments = (view, product, variant, main_listing(product))
                    if name == "details":
                        return details(*arguments)
                    return Response(product_info(*arguments))
    for listing in LISTINGS:
        if name == "alist" and listing.id == request.get("cnid"):
            return article_list(view, listing, request.number("pgNr", 0) + 1)
    if name == "search":
        return search(view)
    return start(view) if name in ("", "start") else redirect("/index.php?cl=start&redirected=1")


def respond(request: Request) -> Response:
    path = request.path
    if path == "/robots.txt":
        rules = "".join(f"Disallow: {rule}\n" for rule in CLOSED)
        return Response(f"User-agent: *\n{rules}", content_type="text/plain")
    for name, allowed in SETTINGS.items():
        if request.get(name) in allowed:
            request.session[name] = request.get(name)
    view = View(request, path.startswith("/en/") or request.get("lang") == "1")
    if path in ("/", "/index.php", "/widget.php", *HOME):
        return controller(view)
    if path in ARTICLES:
        return details(view, *ARTICLES[path])
    for listing in LISTINGS:
        if found := re.fullmatch(re.escape(listing.path(view.english)) + r"(?:(\d{1,4})/)?", path):
            return article_list(view, listing, int(found[1] or request.number("pgNr", 0) + 1))
    for german_path, german, english_path, english in TEXTS:
        if path in (german_path, english_path):
            title = view.say(german, english)
            text = SHIPPING if "Lieferung" in german else "<p>post@nordlicht.example</p>"
            body = f'<h1 class="pageHead">{title}</h1><div class="cmsContent">{text}</div>'
            return page(view, title, body, (german_path, english_path))
    if path == "/empfehlen/":
        body = """<h1 class="pageHead">Artikel empfehlen</h1>
<form action="/index.php?" method="post"><input type="text" name="editval[rec_email]"></form>"""
        return page(view, "Artikel empfehlen", body, (path, path))
    body = '<h1 class="pageHead">Fehler</h1><p>Diese Seite gibt es nicht.</p>'
    return page(view, "Fehler", body, HOME, status=404)


def is_action(request: Request) -> bool:
    return request.get("fnc") in ("tobasket", "tocomparelist", "tonoticelist", "towishlist")


def offers() -> Iterator[Offer]:
    for product in PRODUCTS:
        for choice in product.choices:
            variant = choice if product.variants else None
            paths = [
                path
                for path, (owner, shown, _) in ARTICLES.items()
                if owner is product and shown in (None, variant) and not path.startswith("/en/")
            ]
            keys = (article_id(product), article_id(product, variant))
            paths += [f"/index.php?cl=details&anid={key}" for key in keys]
            selections = [(f"varselid[{n}]", digest(v)) for n, v in enumerate(choice.values)]
            yield Offer(
                tuple(paths),
                product.title,
                choice.cents,
                "EUR",
                choice.in_stock,
                choice.values,
                article_number(product, variant),
                product.axes,
                (("cur", "0"), ("lang", "0"), *selections),
            )


SHOP = Shop("sid", respond, is_action, tuple(offers()))
