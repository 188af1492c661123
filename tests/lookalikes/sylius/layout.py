"""The frame around every page, the addresses of a locale, and the product cards."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

from assortment import Product, children, figure, leaf, lineage, slug
from shop_server import Request, Response

from sylius.goods import TAXONS

NAME = "Savonnerie des Restanques"
LOCALES = {"fr_FR": "français (France)", "en_US": "anglais (États-Unis)"}
# Each currency's French sign, English sign and rate.
CURRENCIES = {"EUR": ("€", "€", 1.0), "USD": ("$US", "$", 1.12), "GBP": ("£GB", "£", 0.86)}
TEXTS = {
    "page/mentions-legales": ("Mentions légales", "Legal notice"),
    "page/cgv": ("Conditions générales de vente", "Terms"),
    "page/livraison": ("Livraison", "Delivery"),
    "contact/": ("Contactez-nous", "Contact us"),
    "login": ("Connexion", "Login"),
    "register": ("S'inscrire", "Register"),
    "cart/": ("Panier", "Cart"),
}


@dataclass(frozen=True)
class View:
    """A request with the locale that its address names."""

    request: Request
    locale: str

    def say(self, french: str, english: str) -> str:
        return french if self.locale == "fr_FR" else english

    @property
    def currency(self) -> str:
        return self.request.session.get("currency", "EUR")

    def money(self, cents: int) -> str:
        french, english, rate = CURRENCIES[self.currency]
        amount = round(cents * rate)
        return self.say(figure(amount, ",", "\u202f") + "\xa0" + french, english + figure(amount))

    def title(self, product: Product) -> str:
        return escape(self.say(product.title, product.english))

    def product_path(self, product: Product) -> str:
        return f"/{self.locale}/products/{slug(self.say(product.title, product.english)).lower()}"

    def taxon_name(self, taxon: str) -> str:
        return leaf(self.say(taxon, TAXONS[taxon]))

    def taxon_path(self, taxon: str) -> str:
        return f"/{self.locale}/taxons/{slug(self.say(taxon, TAXONS[taxon])).lower()}"

    def taxon_links(self, parent: str) -> str:
        return "".join(
            f'<a href="{self.taxon_path(taxon)}" class="item">{self.taxon_name(taxon)}</a>'
            for taxon in children(TAXONS, parent)
        )


def card(view: View, product: Product) -> str:
    link, first = view.product_path(product), product.choices[0]
    old = ""
    if first.was:
        old = f'<div class="sylius-product-original-price"><del>{view.money(first.was)}</del></div>'
    return f"""<div class="ui fluid card"><a href="{link}" class="blurring dimmable image">
<div class="ui dimmer"><div class="content"><div class="center">
<div class="ui inverted button">{view.say("Voir plus", "View more")}</div></div></div></div>
<img src="/media/cache/sylius_shop_product_thumbnail/s{product.id}.jpg" alt="{view.title(product)}"
class="ui bordered image"/></a><div class="content">
<a href="{link}" class="header sylius-product-name">{view.title(product)}</a>
{old}<div class="sylius-product-price">{view.money(first.cents)}</div></div></div>"""


def cards(view: View, products: Iterable[Product], heading: str = "") -> str:
    title = heading and f'<h4 class="ui horizontal section divider header">{heading}</h4>'
    return f'{title}<div class="ui three cards">{"".join(card(view, p) for p in products)}</div>'


def breadcrumb(view: View, taxon: str, last: str = "") -> str:
    steps = [f'<a href="/{view.locale}/" class="section">{view.say("Accueil", "Home")}</a>']
    steps += [
        f'<a href="{view.taxon_path(step)}" class="section">{view.taxon_name(step)}</a>'
        for step in lineage(taxon)
    ]
    if last:
        steps.append(f'<div class="active section">{last}</div>')
    return '<div class="ui breadcrumb">' + '<div class="divider"> / </div>'.join(steps) + "</div>"


def page(view: View, title: str, body: str, status: int = 200) -> Response:
    root = f"/{view.locale}"
    currencies = "".join(
        f'<a href="{root}/switch-currency/{code}" class="item sylius-available-currency">{code}</a>'
        for code in CURRENCIES
        if code != view.currency
    )
    locales = "".join(
        f'<a href="{root}/switch-locale/{code}" class="item sylius-available-locale">{name}</a>'
        for code, name in LOCALES.items()
        if code != view.locale
    )
    menu = "".join(
        f"""<div class="ui dropdown item"><span class="text">{view.taxon_name(taxon)}</span>
<i class="dropdown icon"></i><div class="menu">{view.taxon_links(taxon)}</div></div>"""
        if children(TAXONS, taxon)
        else f'<a href="{view.taxon_path(taxon)}" class="item">{view.taxon_name(taxon)}</a>'
        for taxon in children(TAXONS, "")
    )
    texts = [f'<a href="{root}/{p}" class="item">{view.say(*n)}</a>' for p, n in TEXTS.items()]
    html = f"""<!DOCTYPE html>
<html lang="{view.locale[:2]}"><head><meta charset="utf-8"><title>{title} | {NAME}</title>
<link rel="stylesheet" href="/assets/shop/css/style.css"></head><body class="pushable">
<div class="pusher"><div id="menu" class="ui large sticky inverted stackable menu">
<div class="ui simple dropdown item" id="sylius-currency-selector">
<span class="text sylius-active-currency">{view.currency}</span>
<div class="menu">{currencies}</div></div>
<div class="ui simple dropdown item" id="sylius-locale-selector">
<span class="text sylius-active-locale">{LOCALES[view.locale]}</span>
<div class="menu">{locales}</div></div>
<div class="ui right stackable inverted menu">{"".join(texts[4:6])}</div></div>
<div class="ui container"><header><div class="ui basic segment">
<div class="ui three column stackable grid"><div class="column"><a href="{root}/">
<img src="/assets/shop/img/logo.png" alt="{NAME}" class="ui small image"/></a></div>
<div class="right aligned column"><div id="sylius-cart-button" class="ui circular cart button">
<i class="cart icon"></i><span id="sylius-cart-total">{view.money(0)}</span></div>
<div class="ui large flowing cart hidden popup">{texts[6]}</div></div></div></div>
<div class="ui large stackable menu">{menu}</div></header>{body}</div>
<footer id="footer" class="ui inverted vertical footer segment"><div class="ui container">
<div class="ui inverted link list">{"".join(texts[:4])}</div><p>&copy; {NAME}</p></div></footer>
</div><script src="/assets/shop/js/app.js"></script></body></html>"""
    return Response(html, status)
