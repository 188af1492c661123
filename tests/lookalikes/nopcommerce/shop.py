"""Routes the camping shop's requests and states its offers."""

import re
from collections.abc import Iterator
from html import escape

from answer_key import Offer
from shop_server import Request, Response, Shop, redirect

from nopcommerce.catalog_pages import home, product_list
from nopcommerce.goods import (
    CALL_FOR_PRICE,
    CATEGORIES,
    GROUPED,
    MAKERS,
    PRODUCTS,
    TAGS,
    path_of,
    sku,
    tag_path,
)
from nopcommerce.layout import CURRENCIES, SERVICES, TOPICS, grid, links, recently_viewed, titled
from nopcommerce.product_page import product_page

CLOSED = (
    *("/bin/", "/content/files/", "/addproducttocart/catalog/", "/addproducttocart/details/"),
    *("/cart", "/checkout", "/clearcomparelist", "/compareproducts/add/*", "/customer/info"),
    *("/productemailafriend", "/search?", "/wishlist"),
)


def is_action(request: Request) -> bool:
    return request.path.startswith(("/addproducttocart/", "/compareproducts/add/"))


def site_files(request: Request) -> Response | None:
    if request.path == "/robots.txt":
        rules = "".join(f"Disallow: {rule}\r\n" for rule in CLOSED)
        text = f"User-agent: *\r\nSitemap: {request.origin}/sitemap.xml\r\n{rules}"
        return Response(text, content_type="text/plain")
    # As by default, neither sitemap lists products.
    names = (*CATEGORIES, *MAKERS, *TOPICS)
    if request.path == "/sitemap":
        return titled(
            request, "sitemap", "Sitemap", f"<ul>{links((path_of(n), n) for n in names)}</ul>"
        )
    if request.path == "/sitemap.xml":
        urls = "".join(
            f"<url><loc>{request.origin}{path}</loc><changefreq>weekly</changefreq></url>"
            for path in ("/", "/search", "/contactus", *map(path_of, names))
        )
        return Response(
            '<?xml version="1.0" encoding="utf-8"?>'
            f'<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">{urls}</urlset>',
            content_type="text/xml",
        )
    return None


def catalog(request: Request) -> Response | None:
    path = request.path.lower()
    for product in PRODUCTS:
        if path == path_of(product.title):
            return product_page(request, product)
        if path == f"/productreviews/{product.id}":
            body = f"""<a href="{path_of(product.title)}">{escape(product.title)}</a>
<div class="write-review" id="review-form">Only registered users can write reviews</div>"""
            return titled(request, "product-reviews", f"Product reviews for {product.title}", body)
    for name in CATEGORIES:
        if path == path_of(name):
            own = [p for p in PRODUCTS if name in (p.category, *p.also)]
            return product_list(request, "category", name, own)
    for name in MAKERS:
        if path == path_of(name):
            own = [p for p in PRODUCTS if p.maker == name]
            return product_list(request, "manufacturer", name, own)
    for tag in TAGS:
        if path == tag_path(tag):
            own = [p for p in PRODUCTS if tag in p.tags]
            return product_list(request, "product-tag", f"Products tagged with '{tag}'", own)
    term = request.get("q").casefold()
    selections = {
        "/newproducts": list(PRODUCTS[:-7:-1]),
        "/recentlyviewedproducts": recently_viewed(request),
        "/search": [p for p in PRODUCTS if term and term in p.title.casefold()],
    }
    if path in selections:
        body = grid(request, "product-grid", selections[path])
        return titled(request, path[1:], SERVICES[path], body)
    return None


def respond(request: Request) -> Response:
    path = request.path
    if path == "/":
        return home(request)
    if path.startswith("/changecurrency/") and (key := path.rpartition("/")[2]) in CURRENCIES:
        request.session["currency"] = key
        back = request.get("returnurl")
        return redirect(back if re.fullmatch(r"/[ -~]*", back) else "/")
    if request.method == "POST" and is_action(request):
        return Response('{"success":true}', content_type="application/json")
    if response := site_files(request) or catalog(request):
        return response
    if title := (SERVICES | {path_of(topic): topic for topic in TOPICS}).get(path):
        text = "Write to desk@junipergap.example."
        if "shipping" in path:
            text = "Ground shipping is $7.95, and free for orders over $75.00."
        return titled(request, "topic", title, f"<p>{text}</p>")
    return titled(request, "not-found", "Page not found", "<p>That trail ends here.</p>", 404)


def offers() -> Iterator[Offer]:
    for product in PRODUCTS:
        paths = (path_of(product.title),)
        for choice in product.choices:
            cents = None if product.id in CALL_FOR_PRICE else choice.cents
            title, options, labels = product.title, choice.values, product.axes
            if product.id in GROUPED:
                title, options, labels = choice.values[0], (), (product.title,)
            code = sku(product, choice)
            yield Offer(paths, title, cents, "USD", choice.in_stock, options, code, labels)


SHOP = Shop("Nop.customer", respond, is_action, tuple(offers()))
