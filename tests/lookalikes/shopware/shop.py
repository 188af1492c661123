"""Routes the bicycle shop's requests and states its offers."""

from answer_key import Offer
from shop_server import Request, Response, Shop, redirect

from shopware.detail import detail, group_parameters
from shopware.goods import CATEGORIES, MAKERS, PRODUCTS, article_path, list_path, order_number
from shopware.layout import CURRENCIES, TEXTS, page
from shopware.listing import home, listing

CLOSED = ("/compare", "/checkout", "/register", "/account", "/address", "/note", "/widgets")
FORMS = {
    "/checkout/cart": "Warenkorb",
    "/note": "Merkzettel",
    "/account": "Mein Konto",
    "/anfrage-formular": "Anfrage-Formular",
}


def sitemap(request: Request) -> Response:
    paths = [*map(list_path, (*CATEGORIES, *MAKERS)), *map(article_path, PRODUCTS), *TEXTS]
    urls = "".join(
        f"<url><loc>{request.origin}{path}</loc><lastmod>2016-11-02</lastmod></url>"
        for path in paths
    )
    return Response(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">{urls}</urlset>',
        content_type="text/xml",
    )


def is_action(request: Request) -> bool:
    return request.path.startswith(("/note/a", "/compare/add", "/checkout/addArticle"))


def respond(request: Request) -> Response:
    path = request.path
    if request.method == "POST" and request.get("__currency") in CURRENCIES:
        request.session["currency"] = request.get("__currency")
        return redirect(path)
    if path == "/robots.txt":
        rules = "".join(f"Disallow: {rule}\n" for rule in (*CLOSED, "/listing", "/ticket"))
        text = f"User-agent: *\n{rules}\nSitemap: {request.origin}/sitemap.xml\n"
        return Response(text, content_type="text/plain")
    if path == "/sitemap.xml":
        return sitemap(request)
    if path == "/":
        return home(request)
    if is_action(request):
        return redirect("/note" if path.startswith("/note") else "/checkout/cart")
    for product in PRODUCTS:
        if path == article_path(product):
            return detail(request, product)
        if path == f"/detail/index/sArticle/{product.id}":
            return redirect(article_path(product), 301)
    for name in (*CATEGORIES, *MAKERS):
        if path == list_path(name):
            return listing(
                request, name, [p for p in PRODUCTS if p.is_under(name) or p.maker == name]
            )
    if path == "/search":
        term = request.get("sSearch").casefold()
        return listing(
            request, "Suche", [p for p in PRODUCTS if term and term in p.title.casefold()]
        )
    if title := (TEXTS | FORMS).get(path):
        text = "Radkammer Seefeld, Speichenweg 9, 00000 Musterfeld, laden@radkammer.example"
        if "versand" in path:
            text = "Ein Paket kostet 4,95 &euro;, ein ganzes Rad 39,00 &euro;."
        body = f'<div class="content custom-page--content"><h1>{title}</h1><p>{text}</p></div>'
        return page(request, "custom", title, body)
    return page(request, "error", "Fehler", "<h1>Diese Seite gibt es nicht</h1>", status=404)


OFFERS = tuple(
    Offer(
        (article_path(product),),
        product.title,
        choice.cents,
        "EUR",
        choice.in_stock,
        choice.values,
        order_number(product, choice),
        product.axes,
        (("number", order_number(product, choice)), *group_parameters(product, choice)),
    )
    for product in PRODUCTS
    for choice in product.choices
)
SHOP = Shop("session-1", respond, is_action, OFFERS)
