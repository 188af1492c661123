"""The page of a product. Variants show their difference from the master's price."""

from html import escape

from assortment import Product, digest, leaf
from shop_server import Request, Response

from solidus.goods import TAXONS, taxon_path, taxons_of
from solidus.layout import money, page

SOLD_OUT = '<span class="out-of-stock">Out of Stock</span>'


def variant_list(product: Product) -> str:
    if not product.variants:
        return f'<input type="hidden" name="variant_id" id="variant_id" value="{product.id}"/>'
    items = ""
    for place, variant in enumerate(product.variants):
        key = product.id * 100 + place
        text = ", ".join(f"{a}: {v}" for a, v in zip(product.axes, variant.values, strict=True))
        difference = ""
        if change := variant.cents - product.cents:
            word = "Add" if change > 0 else "Subtract"
            difference = f'<span class="price diff">({word}: {money(abs(change))})</span>'
        checked = ' checked="checked"' * (place == 0)
        items += f"""<li><input type="radio" name="variant_id" id="variant_id_{key}" value="{key}"
data-price="{money(variant.cents)}"{checked}/><label for="variant_id_{key}">
<span class="variant-description">{text}</span>
{difference} {SOLD_OUT * (not variant.in_stock)}</label></li>"""
    return f"""<div id="product-variants" class="columns five alpha">
<h6 class="product-section-title">Variants</h6><ul>{items}</ul></div>"""


def cart_form(product: Product) -> str:
    stock = ""
    if not product.variants:
        available = '<link itemprop="availability" href="http://schema.org/InStock"/>'
        stock = available if product.in_stock else f"<br/>{SOLD_OUT}"
    return f"""<form action="/orders/populate" accept-charset="UTF-8" method="post">
<input type="hidden" name="authenticity_token" value="{digest("token")}"/>
<div id="inside-product-cart-form" data-hook="inside_product_cart_form" itemprop="offers" itemscope
itemtype="http://schema.org/Offer">{variant_list(product)}
<div data-hook="product_price" class="columns five"><div id="product-price">
<h6 class="product-section-title">Price</h6><div>
<span class="price selling" itemprop="price">{money(product.cents)}</span>
<span itemprop="priceCurrency" content="GBP"></span></div>{stock}</div><div class="add-to-cart">
<input type="number" name="quantity" id="quantity" value="1" class="title" min="1"/>
<button name="button" type="submit" class="large primary" id="add-to-cart-button">Add To Cart
</button></div></div></div></form>"""


def product_page(request: Request, product: Product) -> Response:
    title, key = escape(product.title), request.number("taxon_id", 0)
    similar = "".join(
        f'<li><a href="{taxon_path(taxon)}">{leaf(taxon)}</a></li>' for taxon in taxons_of(product)
    )
    body = f"""<div data-hook="product_show" itemscope itemtype="http://schema.org/Product">
<div class="columns six alpha" data-hook="product_left_part"><div id="product-images">
<div id="main-image" data-hook><img itemprop="image" alt="{title}"
src="/spree/products/{product.id}/product/photo.jpg"/></div></div>
<div data-hook="product_properties"><h6 class="product-section-title">Properties</h6>
<table id="product-properties" class="table-display" data-hook><tbody><tr class="even">
<td><strong>Brand</strong></td><td>{product.maker}</td></tr></tbody></table></div>
<div data-hook="promotions"><div id="promotions"><h3>Promotions</h3><div><h4>Free delivery</h4>
<p>On every order of £40.00 or more.</p></div></div></div></div>
<div class="columns ten omega" data-hook="product_right_part">
<div id="product-description" data-hook="product_description">
<h1 class="product-title" itemprop="name">{title}</h1>
<div itemprop="description" data-hook="description"><p>Made for us by {product.maker}.</p></div>
<div id="cart-form" data-hook="cart_form">{cart_form(product)}</div></div>
<div id="taxon-crumbs" data-hook><h6 class="product-section-title">Look for similar items</h6>
<ul id="similar_items_by_taxon" data-hook>{similar}</ul></div></div></div>"""
    taxon = TAXONS[key - 1] if 0 < key <= len(TAXONS) else ""
    return page(request, product.title, body, taxon=taxon)
