"""The page of an article."""

from assortment import Product, Variant, digest, related
from shop_server import Response

from oxid.addresses import Listing, article_id, article_number, article_path, article_title
from oxid.goods import PRODUCTS, TOOLS
from oxid.layout import View, page, product_list, side_box


def selection(view: View, product: Product, variant: Variant | None) -> list[str]:
    """The value chosen on each axis, or an empty string."""
    if variant:
        return list(variant.values)
    return [
        next((v for v in product.values_of(axis) if digest(v) == wanted), "")
        for axis in range(len(product.axes))
        for wanted in [view.request.get(f"varselid[{axis}]")]
    ]


def chooser(view: View, product: Product, listing: Listing, chosen: list[str]) -> str:
    if not product.variants:
        return ""
    boxes = ""
    for axis, label in enumerate(product.axes):
        entries = ""
        for value in product.values_of(axis):
            values = [*chosen[:axis], value, *chosen[axis + 1 :]]
            query = "&amp;".join(
                f"varselid%5B{i}%5D={digest(v)}" for i, v in enumerate(values) if v
            )
            entries += f"""<li class=""><a data-selection-id="{digest(value)}"
href="{article_path(product, view.english, listing)}?{query}"
class="{"selected" * (value == chosen[axis])}">{value}</a></li>"""
        prompt = f'<span class="selectMessage">{view.say("Variante wählen", "Choose")}</span>'
        boxes += f"""<div class="dropDown"><p class="selectorLabel underlined">
<label>{label}:</label> {f"<span>{chosen[axis]}</span>" if chosen[axis] else prompt}</p>
<input type="hidden" name="varselid[{axis}]" value="{chosen[axis] and digest(chosen[axis])}">
<ul class="drop vardrop FXgradGreyLight shadow">{entries}</ul></div>"""
    message = view.say("Bitte wählen Sie eine Variante", "Please choose a variant")
    hint = "" if all(chosen) else f'<div class="variantMessage">{message}</div>'
    return f'<div id="variants" class="selectorsBox js-fnSubmit clear">{boxes}</div>{hint}'


def reload_form(product: Product, listing: Listing) -> str:
    if not product.variants:
        return ""
    fields = {
        "cl": "oxwarticledetails",
        "oxwparent": "details",
        "listtype": listing.kind,
        "nocookie": "1",
        "cnid": listing.id,
        "anid": article_id(product),
        "actcontrol": "details",
    }
    inputs = "".join(f'<input type="hidden" name="{k}" value="{v}">' for k, v in fields.items())
    return f'<form class="js-oxWidgetReload" action="/widget.php?" method="get">{inputs}</form>'


def basket_box(view: View, product: Product, variant: Variant | None) -> str:
    choice = variant or (None if product.variants else product.choices[0])
    old = tiers = button = ""
    if product.was:
        old = f'<p class="oldPrice"><strong>{view.say("UVP", "RRP")} '
        old += f"<del>{view.money(product.was)}</del></strong></p>"
    if product.tiers:
        rows = "".join(
            f"<li><label>{view.say('ab', 'from')} {least} {view.say('Stk.', 'pcs')}</label>"
            f"<span>{view.money(cents)}</span></li>"
            for least, cents in product.tiers
        )
        tiers = f"""<a class="selector corners FXgradBlueDark" href="#priceinfo" id="amountPrice">
</a><ul class="pricePopup corners shadow" id="priceinfo">
<li><span><h4>{view.say("Mengenstaffelpreise", "Block prices")}</h4></span></li>{rows}</ul>"""
    if choice is None or choice.in_stock:
        ready = view.say("Sofort lieferbar", "Ready for shipping")
        flag = f'<span class="stockFlag">{ready}</span>'
        button = f"""<input id="amountToBasket" type="text" name="am" value="1" size="3"
class="textbox"><button id="toBasket" type="submit" {"" if choice else 'disabled="disabled"'}
class="submitButton largeButton">{view.say("In den Warenkorb", "To cart")}</button>"""
    else:
        gone = view.say(
            "Dieser Artikel ist nicht auf Lager und muss erst nachbestellt werden.",
            "This item is not in stock.",
        )
        flag = f'<span class="stockFlag notOnStock">{gone}</span>'
    price = view.money(choice.cents) if choice else view.lowest(product)
    unit = view.unit_price(product)
    return f"""<div class="tobasket">{old}<div class="tobasketFunction clear">
<label id="productPrice" class="price"><strong><span>{price}</span> <span>*</span></strong></label>
{tiers}{button}</div><div class="additionalInfo clear">
{unit and f'<span id="productPriceUnit">{unit}</span>'}{flag}</div></div>"""


def product_info(view: View, product: Product, variant: Variant | None, listing: Listing) -> str:
    """The part of the page that the variant chooser's script reloads."""
    chosen = selection(view, product, variant)
    variant = next((v for v in product.variants if list(v.values) == chosen), None)
    key, number = article_id(product, variant), article_number(product, variant)
    title = article_title(product, variant, view.english)
    buyable = variant.in_stock if variant else product.in_stock and not product.variants
    summary = view.say(f"Von {product.maker}, im Kontor verpackt.", f"By {product.maker}.")
    tags = " ".join(view.listing_link(Listing("tag", tag)) for tag in product.tags)
    return f"""<div id="detailsMain">{reload_form(product, listing)}
<form class="js-oxProductForm" action="/index.php?" method="post"><div>
<input type="hidden" name="lang" value="{int(view.english)}">
<input type="hidden" name="cl" value="details"><input type="hidden" name="aid" value="{key}">
<input type="hidden" name="anid" value="{key}">
<input type="hidden" name="parentid" value="{article_id(product)}">
{'<input type="hidden" name="fnc" value="tobasket">' * buyable}</div>
<div class="detailsInfo clear"><div class="picture">
<img src="/out/pictures/generated/product/1/380_340_75/t{product.id}.jpg" alt="{title}"></div>
<div class="information"><div class="productMainInfo">
<h1 id="productTitle"><span>{title} </span></h1><ul class="actionLinks corners shadow">
<li><span>{view.compare_link(product)}</span></li>
<li><span><a id="suggest" rel="nofollow" href="/empfehlen/?anid={key}">
{view.say("Empfehlen", "Recommend")}</a></span></li>
<li><span><a id="loginToNotice" rel="nofollow" href="/mein-konto/?anid={key}&amp;sourcecl=details">
{view.say("Auf den Merkzettel", "Add to wish list")}</a></span></li>
<li><span><a href="mailto:post@nordlicht.example?subject={number}" id="questionMail">
{view.say("Frage stellen", "Ask us")}</a></span></li></ul>
<span id="productArtnum" class="itemCode">{view.say("ArtNr.", "Product No.")}: {number}</span>
</div><div class="shortDescription description" id="productShortdesc">{summary}</div>
{chooser(view, product, listing, chosen)}{basket_box(view, product, variant)}</div></div></form>
</div><div id="detailsRelated" class="detailsRelated clear"><div class="relatedInfo">
<div class="tabbedWidgetBox clear"><ul id="itemTabs" class="tabs clear">
<li><a href="#description">{view.say("Beschreibung", "Description")}</a></li>
<li><a href="#pricealarm">{view.say("[!] Wunschpreis", "[!] Price alert")}</a></li></ul>
<div class="widgetBoxBottomRound"><div id="description" class="cmsContent"><p>{summary}
{view.say("Ab 39,00 € Warenwert liefern wir frachtfrei.", "We ship on working days.")}</p></div>
<div id="pricealarm"><form name="pricealarm" action="/index.php?" method="post">
<input type="hidden" name="fnc" value="addme"><label>{view.say("Ihr Preis", "Your price")}:</label>
<input type="text" name="pa[price]" value=""></form></div><div id="tags">{tags}</div></div></div>
<div class="widgetBox reviews"><h4>{view.say("Artikel bewerten", "Write a review")}</h4>
<a id="reviewsLogin" rel="nofollow" href="{view.action(f"cl=review&anid={key}")}">Login</a>
</div></div></div>"""


def details(view: View, product: Product, variant: Variant | None, listing: Listing) -> Response:
    siblings = listing.products
    place = siblings.index(product)
    steps = "".join(
        f'<a id="link{name}Article" class="{name.lower()}" '
        f'href="{article_path(siblings[other], view.english, listing)}">{text}</a>'
        for name, other, text in (("Prev", place - 1, "&laquo;"), ("Next", place + 1, "&raquo;"))
        if 0 <= other < len(siblings)
    )
    title = article_title(product, variant, view.english)
    extras = [p for p in Listing("list", TOOLS).products if p is not product][:2]
    body = f"""<div id="details"><h2 class="pageHead">{listing.title(view.english)}</h2>
<div class="detailsParams listRefine bottomRound">
<div class="pager refineParams clear" id="detailsItemsPager">
<a id="overviewLink" href="{listing.path(view.english)}" class="overviewLink">
{view.say("Zur Übersicht", "To overview")}</a><span class="page">
{view.say("Artikel", "Product")} {place + 1} / {len(siblings)}</span>{steps}</div></div>
<div id="productinfo">{product_info(view, product, variant, listing)}</div>
<h2 class="sectionHead clear">{view.say("Ähnliche Produkte", "Similar products")}</h2>
{product_list(view, "similar", related(product, PRODUCTS, 2))}</div>"""
    paths = (article_path(product, False), article_path(product, True))
    return page(view, title, body, paths, side_box(view, view.say("Zubehör", "Extras"), extras))
