"""Routes the stationer's requests and states its offers."""

from answer_key import Offer
from shop_server import Request, Response, Shop, redirect

from solidus.goods import PRODUCTS, TAXONS, product_path, taxon_path
from solidus.layout import TEXTS, page
from solidus.lists import index, taxon_page
from solidus.product_page import product_page

CLOSED = ("/checkout", "/cart", "/orders", "/user", "/account", "/api", "/password")


def is_action(request: Request) -> bool:
    return request.path == "/orders/populate"


def respond(request: Request) -> Response:
    path = request.path
    if path == "/robots.txt":
        rules = "".join(f"Disallow: {rule}\n" for rule in CLOSED)
        return Response(f"User-agent: *\n{rules}", content_type="text/plain")
    if path in ("/", "/products"):
        return index(request)
    if is_action(request):
        return redirect("/cart")
    if path == "/cart_link":
        return Response('<a class="cart-info empty" href="/cart">Cart: (Empty)</a>')
    for product in PRODUCTS:
        if path == product_path(product):
            return product_page(request, product)
        if path == f"/products/{product.id}":
            return redirect(product_path(product), 301)
    for taxon in TAXONS:
        if path == taxon_path(taxon):
            return taxon_page(request, taxon)
    if title := (TEXTS | {"/cart": "Shopping Cart", "/login": "Login"}).get(path):
        text = "Second class post is £3.50." if path == "/delivery" else "post@quire.example"
        return page(request, title, f"<h1>{title}</h1><p>{text}</p>")
    return page(request, "Not found", "<h1>There is no such page.</h1>", status=404)


OFFERS = tuple(
    Offer(
        (product_path(product),),
        product.title,
        choice.cents,
        "GBP",
        choice.in_stock,
        choice.values,
        labels=product.axes,
    )
    for product in PRODUCTS
    for choice in product.choices
)
SHOP = Shop("_store_session", respond, is_action, OFFERS)
