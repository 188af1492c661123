"""The frame around every page, and the product boxes that several pages share."""

from collections.abc import Sequence
from dataclasses import dataclass

from assortment import Product, children, figure
from shop_server import Request, Response

from oxid.addresses import Listing, article_id, article_path, article_title
from oxid.goods import CATEGORIES, MAKERS, PRODUCTS, SALE, TAGS

NAME = "Teekontor Nordlicht"
CURRENCIES = (("EUR", "€", 1.0), ("GBP", "£", 0.8565), ("CHF", "CHF", 1.4326))
# The German address and title of each page of text, then the English ones.
TEXTS = (
    ("/impressum/", "Impressum", "/en/about-us/", "About Us"),
    ("/AGB/", "AGB", "/en/terms/", "Terms and Conditions"),
    ("/Datenschutz/", "Datenschutz", "/en/privacy/", "Privacy Policy"),
    ("/Zahlung-und-Lieferung/", "Zahlung und Lieferung", "/en/shipping/", "Shipping"),
    ("/Widerrufsrecht/", "Widerrufsrecht", "/en/withdrawal/", "Right of Withdrawal"),
    ("/kontakt/", "Kontakt", "/en/contact/", "Contact"),
    ("/newsletter/", "Newsletter", "/en/newsletter/", "Newsletter"),
    ("/warenkorb/", "Warenkorb", "/en/cart/", "Cart"),
    ("/mein-konto/", "Mein Konto", "/en/my-account/", "My account"),
    ("/mein-merkzettel/", "Merkzettel", "/en/my-wishlist/", "Wish list"),
    ("/mein-produktvergleich/", "Artikelvergleich", "/en/my-product-comparison/", "Comparison"),
)


@dataclass(frozen=True)
class View:
    """A request with the language and the currency that it is answered in."""

    request: Request
    english: bool

    def say(self, german: str, english: str) -> str:
        return english if self.english else german

    def money(self, cents: float) -> str:
        code, sign, rate = CURRENCIES[int(self.request.session.get("cur", "0"))]
        amount = round(cents * rate)
        return f"{sign}{figure(amount)}" if code == "GBP" else f"{figure(amount, ',', '.')} {sign}"

    def lowest(self, product: Product) -> str:
        start = self.say("ab ", "from ") if product.has_price_range else ""
        return start + self.money(product.lowest)

    def unit_price(self, product: Product) -> str:
        if not product.content:
            return ""
        return f"{self.money(product.cents / product.content[0])}/{product.content[1]}"

    def action(self, query: str) -> str:
        return f"/index.php?lang={int(self.english)}&amp;{query.replace('&', '&amp;')}"

    def compare_link(self, product: Product) -> str:
        key = article_id(product)
        query = f"cl=details&am=1&addcompare=1&fnc=tocomparelist&aid={key}&anid={key}&pgNr=0"
        return (
            f'<a class="compare clear" rel="nofollow" href="{self.action(query)}">'
            f"{self.say('Vergleichen', 'Compare')}</a>"
        )

    def listing_link(self, listing: Listing) -> str:
        return f'<a href="{listing.path(self.english)}">{listing.title(self.english)}</a>'


def product_list(
    view: View, name: str, products: Sequence[Product], listing: Listing | None = None
) -> str:
    items = "".join(
        list_item(view, f"{name}_{place}", product, listing)
        for place, product in enumerate(products, 1)
    )
    style = view.request.session.get("ldtype", "infogrid")
    return f'<ul class="{style}View clear" id="{name}">{items}</ul>'


def list_item(view: View, name: str, product: Product, listing: Listing | None) -> str:
    link = article_path(product, view.english, listing)
    title = article_title(product, None, view.english)
    old = unit = ""
    if product.was:
        old = f'<span class="oldPrice">{view.say("UVP", "RRP")} <del>{view.money(product.was)}'
        old += "</del></span>"
    if product.content:
        amount = f"{product.content[0]} {product.content[1]}"
        unit = f'<span class="pricePerUnit">{amount} | {view.unit_price(product)}</span>'
    if product.variants or not product.in_stock:
        form = f'action="{link}" method="get"'
        fields = '<input type="hidden" name="cl" value="details">'
        button = f'<a href="{link}" class="submitButton largeButton">'
        button += f"{view.say('mehr Informationen', 'more info')}</a>"
    else:
        form = 'action="/index.php?" method="post"'
        fields = f"""<input type="hidden" name="cl" value="alist">
<input type="hidden" name="fnc" value="tobasket"><input type="hidden" name="am" value="1">
<input type="hidden" name="aid" value="{article_id(product)}">"""
        button = '<button type="submit" class="submitButton largeButton">'
        button += f"{view.say('In den Warenkorb', 'To cart')}</button>"
    return f"""<li class="productData"><form name="tobasket{name}" {form}>{fields}
<input type="hidden" name="anid" value="{article_id(product)}">
<div class="pictureBox gridPicture"><a class="sliderHover" href="{link}" title="{title}"></a>
<a href="{link}" class="viewAllHover glowShadow corners" title="{title}">
<span>{view.say("Details ansehen", "View details")}</span></a>
<img src="/out/pictures/generated/product/1/185_150_75/t{product.id}.jpg" alt="{title}"></div>
<div class="listDetails"><div class="titleBox">
<a id="{name}" href="{link}" class="title" title="{title}"><span>{title}</span></a></div>
<div class="priceBox"><div class="content">{view.compare_link(product)}{old}
<span class="price"><span>{view.lowest(product)}</span> *</span>{unit}</div></div>
<div class="buttonBox">{button}</div></div></form></li>"""


def side_box(view: View, heading: str, products: Sequence[Product]) -> str:
    items = "".join(
        f"""<li class="articleTitle"><a href="{article_path(p, view.english)}">
{article_title(p, None, view.english)}<br><strong>{view.lowest(p)} *</strong></a></li>"""
        for p in products
    )
    return f"""<div class="box"><h3>{heading}</h3>
<ul class="js-articleBox featuredList">{items}</ul></div>"""


def bargain_box(view: View) -> str:
    product = Listing("list", SALE).products[0]
    basket = view.action(f"cl=start&fnc=tobasket&aid={article_id(product)}&am=1")
    return f"""<div class="specBox" id="specBox"><div class="specBoxTitles rightShadow">
<h3><strong>{view.say("Angebot der Woche", "Offer of the week")}</strong></h3>
<a href="{article_path(product, view.english)}">{article_title(product, None, view.english)}</a>
</div><div class="specBoxInfo"><div class="price" id="priceBargain_1">
<span>{view.lowest(product)} *</span><a href="{basket}" class="toCart button">
{view.say("In den Warenkorb", "To cart")}</a></div></div></div>"""


def menu(view: View, parent: str = "") -> str:
    entries = ""
    for name in children(CATEGORIES, parent):
        below = menu(view, name)
        link = view.listing_link(Listing("list", name))
        entries += f"<li>{link}<ul>{below}</ul></li>" if below else f"<li>{link}</li>"
    return entries


def header(view: View, paths: tuple[str, str]) -> str:
    home = view.say("/", "/en/home/")
    currencies = "".join(
        f'<li><a href="{paths[view.english]}?cur={index}" rel="nofollow"><span>{code}</span>'
        "</a></li>"
        for index, (code, _, _) in enumerate(CURRENCIES)
    )
    active = CURRENCIES[int(view.request.session.get("cur", "0"))][0]
    return f"""<div id="header" class="clear">
<div class="topPopList"><p id="languageTrigger" class="selectedValue">
{view.say("Deutsch", "English")}</p><div class="flyoutBox"><ul id="languages" class="corners">
<li><a class="flag de" href="{paths[0]}" hreflang="de"><span>Deutsch</span></a></li>
<li><a class="flag en" href="{paths[1]}" hreflang="en"><span>English</span></a></li>
</ul></div></div>
<div class="topPopList"><p id="currencyTrigger" class="selectedValue"><span>{active}</span></p>
<div class="flyoutBox"><ul id="currencies" class="corners">{currencies}</ul></div></div>
<a id="logo" href="{home}" title="{NAME}"><img src="/out/azure/img/logo.png" alt="{NAME}"></a>
<ul id="navigation"><li><a href="{home}">Home</a></li>{menu(view)}</ul>
<div id="miniBasket" class="basketBox"><img src="/out/azure/img/basket.png" alt="Basket"></div>
<form class="search" action="/index.php?" method="get" name="search"><div class="searchBox">
<input type="hidden" name="cl" value="search">
<input class="textbox" type="text" id="searchParam" name="searchparam" value="">
<input class="searchSubmit" type="submit" value=""></div></form></div>"""


def page(
    view: View, title: str, body: str, paths: tuple[str, str], side: str = "", status: int = 200
) -> Response:
    """`paths` are the page's canonical addresses in German and in English."""
    texts = [text[2:] if view.english else text[:2] for text in TEXTS]
    services = "".join(f'<li><a href="{path}">{name}</a></li>' for path, name in texts)
    makers = "".join(f"<li>{view.listing_link(Listing('manufacturer', m))}</li>" for m in MAKERS)
    tags = " ".join(view.listing_link(Listing("tag", tag)) for tag in TAGS)
    note = view.say(
        "Alle Preise inkl. MwSt., zzgl. Versandkosten", "Prices incl. VAT, plus postage"
    )
    html = f"""<!DOCTYPE HTML>
<html lang="{view.say("de", "en")}"><head>
<meta http-equiv="Content-Type" content="text/html; charset=UTF-8">
<title>{NAME} | {title} | {view.say("online kaufen", "purchase online")}</title>
<link rel="canonical" href="{paths[view.english]}">
<link rel="stylesheet" type="text/css" href="/out/azure/src/css/oxid.css"></head>
<!-- OXID eShop Community Edition, Version 4 -->
<body><div id="page" class="sidebarLeft">{header(view, paths)}
<div id="breadCrumb"><span>{view.say("Sie sind hier", "You are here")}:</span> / {title}</div>
<div id="sidebar"><div class="categoryBox"><ul class="tree" id="tree">{menu(view)}</ul></div>
{side}{side_box(view, "Top of the Shop", PRODUCTS[6:22:5])}
<div id="tagBox" class="box tagCloud"><h3>Tags</h3><div class="content">{tags}</div></div></div>
<div id="content">{body}</div>
<div id="footer"><div id="panel" class="corners"><div class="bar">
<div class="deliveryinfo"><a href="{texts[3][0]}" rel="nofollow">* {note}</a></div></div>
<dl class="services" id="footerServices"><dt>Service</dt>
<dd><ul class="list services">{services}</ul></dd></dl>
<dl class="manufacturers" id="footerManufacturers"><dt>{view.say("Marken", "Brands")}</dt>
<dd><ul class="list">{makers}</ul></dd></dl></div></div></div>
<script type="text/javascript" src="/out/azure/src/js/libs/jquery.min.js"></script>
</body></html>"""
    for attribute in ("href", "src", "action"):
        html = html.replace(f'{attribute}="/', f'{attribute}="{view.request.origin}/')
    return Response(html, status)
