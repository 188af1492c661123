"""The page of a product and the page of its reviews."""

from html import escape

from assortment import Product, digest, related, slug
from shop_server import Response

from sylius.goods import PRODUCTS, TABLED
from sylius.layout import View, breadcrumb, cards, page

FIELD = "sylius_add_to_cart[cartItem]"


def code(*names: str) -> str:
    return slug(" ".join(names)).replace("-", "_").lower()


def variant_table(view: View, product: Product) -> str:
    rows = ""
    for place, variant in enumerate(product.variants):
        old = f' data-original-price="{view.money(variant.was)}"' * bool(variant.was)
        checked = ' checked="checked"' * (place == 0)
        rows += f"""<tr><td>{escape(variant.values[0])}</td>
<td class="sylius-product-variant-price" data-applied-promotions="[]"{old}>
{view.money(variant.cents)}</td><td class="right aligned"><div class="ui radio checkbox">
<input type="radio" id="sylius_add_to_cart_cartItem_variant_{place}" name="{FIELD}[variant]"
required="required" value="{code(product.title)}-variant-{place}"{checked}/></div></td></tr>"""
    return f"""<table class="ui single line small table" id="sylius-product-variants"><thead><tr>
<th>{view.say("Variante", "Variant")}</th><th>{view.say("Prix", "Price")}</th><th></th></tr></thead>
<tbody>{rows}</tbody></table>"""


def option_lists(product: Product) -> str:
    fields = ""
    for place, axis in enumerate(product.axes):
        name = f"sylius_add_to_cart_cartItem_variant_{code(axis)}"
        options = "".join(
            f'<option value="{code(axis, value)}">{escape(value)}</option>'
            for value in product.values_of(place)
        )
        fields += f"""<div class="required field"><label for="{name}"
class="required">{axis}</label>
<select id="{name}" name="{FIELD}[variant][{code(axis)}]" data-option="{code(axis)}"
class="ui dropdown">{options}</select></div>"""
    return fields


def variant_pricing(view: View, product: Product) -> str:
    """The prices that the theme's script shows when an option changes."""
    if not product.variants or product.id in TABLED:
        return ""
    entries = ""
    for variant in product.variants:
        pairs = zip(product.axes, variant.values, strict=True)
        keys = " ".join(f'data-{code(axis)}="{code(axis, value)}"' for axis, value in pairs)
        old = f' data-original-price="{view.money(variant.was)}"' * bool(variant.was)
        entries += f'<div {keys} data-value="{view.money(variant.cents)}"{old}></div>'
    return f"""<div id="sylius-variants-pricing"
data-unavailable-text="{view.say("Indisponible", "Unavailable")}">{entries}</div>"""


def price_list(view: View, product: Product) -> str:
    """The merchant's own list in the description, for shoppers who run no scripts."""
    if product.id in TABLED or not product.has_price_range:
        return ""
    return "".join(
        f"{escape(', '.join(v.values))} : {view.money(v.cents)}<br/>" for v in product.variants
    )


def cart_form(view: View, product: Product) -> str:
    if not product.in_stock:
        return f"""<div class="ui icon message" id="sylius-product-out-of-stock">
<i class="warning icon"></i><div class="content"><div class="header">
{view.say("En rupture de stock", "Out of stock")}</div></div></div>"""
    chooser = variant_table(view, product) if product.id in TABLED else option_lists(product)
    return f"""<div class="ui segment" id="sylius-product-selecting-variant">
<form name="sylius_add_to_cart" method="post"
action="/{view.locale}/ajax/cart/add?productId={product.id}" id="sylius-product-adding-to-cart"
class="ui loadable form" novalidate="novalidate" data-redirect="/{view.locale}/cart/">
<div class="ui red label hidden sylius-validation-error" id="sylius-cart-validation-error"></div>
{chooser}<div class="required field"><label>{view.say("Quantité", "Quantity")}</label>
<input type="number" name="{FIELD}[quantity]" required="required" min="1" value="1"/></div>
<button type="submit" class="ui huge primary icon labeled button"><i class="cart icon"></i>
{view.say("Ajouter au panier", "Add to cart")}</button>
<input type="hidden" name="sylius_add_to_cart[_token]" value="{digest("token")}"/></form></div>"""


def product_page(view: View, product: Product) -> Response:
    title, path, first = view.title(product), view.product_path(product), product.choices[0]
    old = '<span class="ui small header" id="product-original-price" style="display: none;"></span>'
    if first.was:
        old = f"""<span class="ui small header" id="product-original-price">
<del>{view.money(first.was)}</del></span><div id="appliedPromotions">
<div class="ui blue label promotion_label"><div class="row ui small sylius_catalog_promotion">
{view.say("Soldes", "Sale")} -20%</div></div></div>"""
    rows = [(view.say("Fabricant", "Maker"), product.maker)]
    if product.content:
        amount, unit = product.content
        rows.append((view.say("Contenance", "Content"), f"{amount} {unit}"))
        rows.append(("100 ml", view.money(round(product.cents * 100 / amount))))
    table = "".join(
        f'<tr><td class="sylius-product-attribute-name">{name}</td>'
        f'<td class="sylius-product-attribute-value">{value}</td></tr>'
        for name, value in rows
    )
    summary = view.say("Fabriqué en petite série dans le Var.", "Made in small batches.")
    body = f"""{breadcrumb(view, product.category, title)}<div class="ui hidden divider"></div>
<div class="ui two column stackable grid"><div class="column">
<a href="/media/cache/sylius_shop_product_original/s{product.id}.jpg" class="ui fluid image">
<img src="/media/cache/sylius_shop_product_large_thumbnail/s{product.id}.jpg" id="main-image"
alt="{title}"/></a></div><div class="column">
<h1 id="sylius-product-name" class="ui monster dividing header">{title}</h1>
<div class="ui text menu"><div class="item"><div class="ui large star rating" id="average-rating"
data-rating="0" data-max-rating="5"></div></div>
<a href="{path}/reviews/" class="item">0 {view.say("avis", "reviews")}</a>
<a href="{path}/reviews/new" class="item">{view.say("Donner votre avis", "Add your review")}</a>
</div><div class="ui stackable grid"><div class="seven wide column">{old}
<span class="ui huge header" id="product-price">{view.money(first.cents)}</span></div>
<div class="nine wide right aligned column">
<span class="ui sub header">{code(product.title)}</span></div></div>
<div class="ui basic segment"><p>{summary}</p></div>
{variant_pricing(view, product)}{cart_form(view, product)}</div></div>
<div class="ui top attached large tabular menu">
<a class="item active" data-tab="details">{view.say("Détails", "Details")}</a>
<a class="item" data-tab="attributes">{view.say("Attributs", "Attributes")}</a></div>
<div class="ui bottom attached tab segment active" data-tab="details">{summary}<br/>
{price_list(view, product)}</div><div class="ui bottom attached tab segment" data-tab="attributes">
<table id="sylius-product-attributes" class="ui definition table"><tbody>{table}</tbody></table>
</div><div id="sylius-product-association-similar_products">
{cards(view, related(product, PRODUCTS, 3), view.say("Produits similaires", "Similar products"))}
</div>"""
    return page(view, title, body)


def reviews_page(view: View, product: Product, new: bool) -> Response:
    """Shows the product's card, price included, beside the reviews or the form."""
    content = f'<div class="ui info message">{view.say("Aucun avis", "No reviews")}</div>'
    if new:
        content = f"""<form name="sylius_product_review" method="post" class="ui loadable form">
<input type="text" name="sylius_product_review[title]"/>
<textarea name="sylius_product_review[comment]"></textarea>
<button type="submit" class="ui large primary button">{view.say("Ajouter", "Add")}</button>
</form>"""
    body = f"""<div class="ui stackable grid"><div class="four wide column">{cards(view, [product])}
</div><div class="twelve wide column"><div class="ui segment">
<div class="ui large header">{view.say("Avis", "Reviews")}</div>{content}</div></div></div>"""
    return page(view, view.title(product), body)
