"""Routes the soap shop's requests and states its offers."""

from answer_key import Offer
from shop_server import Request, Response, Shop, redirect

from sylius.goods import PRODUCTS, TAXONS
from sylius.layout import CURRENCIES, LOCALES, TEXTS, View, cards, page
from sylius.product_page import product_page, reviews_page
from sylius.taxon_page import taxon_page


def is_action(request: Request) -> bool:
    return "/ajax/cart/add" in request.path


def localized(view: View, route: str) -> Response | None:
    request = view.request
    if not route:
        body = cards(view, PRODUCTS[:-5:-1], view.say("Derniers produits", "Latest products"))
        return page(view, view.say("Accueil", "Home"), body)
    switch, _, code = route.partition("/")
    if switch == "switch-currency" and code in CURRENCIES:
        request.session["currency"] = code
        return redirect(f"/{view.locale}/")
    if switch == "switch-locale" and code in LOCALES:
        return redirect(f"/{code}/")
    if is_action(request):
        return redirect(f"/{view.locale}/cart/")
    for product in PRODUCTS:
        path = view.product_path(product)
        if request.path == path:
            return product_page(view, product)
        if request.path in (f"{path}/reviews/", f"{path}/reviews/new"):
            return reviews_page(view, product, route.endswith("new"))
    for taxon in TAXONS:
        if request.path == view.taxon_path(taxon):
            return taxon_page(view, taxon)
    if route in TEXTS:
        title, text = view.say(*TEXTS[route]), "bonjour@restanques.example"
        if "livraison" in route:
            text = f"Point relais : {view.money(490)}. Domicile : {view.money(690)}."
        return page(view, title, f'<h1 class="ui header">{title}</h1><p>{text}</p>')
    return None


def respond(request: Request) -> Response:
    if request.path == "/robots.txt":
        return Response("User-agent: *\nDisallow:\n", content_type="text/plain")
    if request.path == "/":
        return redirect("/fr_FR/")
    locale, _, route = request.path[1:].partition("/")
    if locale in LOCALES and (response := localized(View(request, locale), route)):
        return response
    body = '<h2 class="ui center aligned icon header">Page introuvable</h2>'
    return page(View(request, "fr_FR"), "Erreur", body, 404)


NEW_VISITOR = View(Request("GET", "", "/", [], {}), "fr_FR")
OFFERS = tuple(
    Offer(
        (NEW_VISITOR.product_path(product),),
        product.title,
        choice.cents,
        "EUR",
        choice.in_stock,
        choice.values,
        labels=product.axes,
    )
    for product in PRODUCTS
    for choice in product.choices
)
SHOP = Shop("PHPSESSID", respond, is_action, OFFERS)
