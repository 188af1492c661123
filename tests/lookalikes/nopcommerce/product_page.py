"""The page of a simple or a grouped product."""

from html import escape

from assortment import Product, Variant, figure, related
from shop_server import Request, Response

from nopcommerce.goods import (
    ADJUSTMENTS,
    CALL_FOR_PRICE,
    DISCOUNTED,
    EXTRAS,
    GROUPED,
    PRODUCTS,
    entity_id,
    path_of,
    sku,
    tag_path,
)
from nopcommerce.layout import NAME, breadcrumb, currency, grid, links, money, page

SWATCHES = {"Pine": "#2f4f3a", "Rust": "#a3482a"}


def value_label(request: Request, name: str, extra: int) -> str:
    return f"{name} [{'+' if extra > 0 else '-'}{money(request, abs(extra))}]" if extra else name


def control(request: Request, number: int, name: str, values: dict[str, int]) -> str:
    """A drop-down list, radio buttons, colour squares or check boxes, by the attribute."""
    field = f"product_attribute_{number}"
    default = next((value for value, extra in values.items() if not extra), "")
    items = ""
    for key, (value, extra) in enumerate(values.items(), number * 10):
        label = value_label(request, value, extra)
        if name in ("Size", "Length"):
            selected = ' selected="selected"' * (value == default and name == "Length")
            items += f'<option{selected} value="{key}">{label}</option>'
            continue
        kind = "checkbox" if name == "Add-ons" else "radio"
        checked = ' checked="checked"' * (value == default)
        box = f'<input id="{field}_{key}" type="{kind}" name="{field}" value="{key}"{checked}/>'
        if name == "Color":
            items += f"""<li><label for="{field}_{key}">
<span class="attribute-square-container" title="{label}"><span class="attribute-square"
style="background-color:{SWATCHES[value]};">&nbsp;</span></span>{box}</label></li>"""
        else:
            items += f'<li>{box}<label for="{field}_{key}">{label}</label></li>'
    if name in ("Size", "Length"):
        widget = f'<select name="{field}" id="{field}">{items}</select>'
    else:
        squares = " attribute-squares color-squares" * (name == "Color")
        widget = f'<ul class="option-list{squares}">{items}</ul>'
    required = '<span class="required">*</span>' * (name != "Add-ons")
    return f"""<dt id="product_attribute_label_{number}"><label class="text-prompt">{name}</label>
{required}</dt><dd id="product_attribute_input_{number}">{widget}</dd>"""


def attributes(request: Request, product: Product) -> str:
    groups = dict(ADJUSTMENTS.get(product.id, {}))
    if product.id in EXTRAS:
        groups["Add-ons"] = EXTRAS[product.id]
    controls = "".join(
        control(request, number, name, values)
        for number, (name, values) in enumerate(groups.items(), product.id * 3)
    )
    return controls and f'<div class="attributes"><dl>{controls}</dl></div>'


def prices(request: Request, product: Product, choice: Variant, number: int) -> str:
    code, _, _, rate = currency(request)
    value = f"""<span itemprop="price" content="{figure(round(choice.cents * rate), ".", "")}"
class="price-value-{number}">{money(request, choice.cents)}</span>"""
    was = f"<span>{money(request, choice.was)}</span>"
    if product.id in CALL_FOR_PRICE:
        inner = '<div class="product-price call-for-price"><span>Call for pricing</span></div>'
    else:
        inner = f'<div class="product-price">{value}</div>'
        if product.id in DISCOUNTED:
            inner = f"""<div class="non-discounted-price"><label>Price:</label>{was}</div>
<div class="product-price discounted-price"><label>Your price:</label>{value}</div>"""
        elif choice.was:
            inner = f"""<div class="old-product-price"><label>Old price:</label>{was}</div>
<div class="product-price"><label>Price:</label>{value}</div>"""
        inner += f'<meta itemprop="priceCurrency" content="{code}"/>'
    return f"""<div class="prices" itemprop="offers" itemscope itemtype="http://schema.org/Offer">
{inner}</div>"""


def tier_prices(request: Request, product: Product) -> str:
    if not product.tiers:
        return ""
    amounts = "".join(f'<td class="item-quantity">{least}+</td>' for least, _ in product.tiers)
    costs = "".join(f'<td class="item-price">{money(request, c)}</td>' for _, c in product.tiers)
    return f"""<div class="tier-prices"><div class="table-wrapper"><table class="prices-table">
<tbody><tr><td class="field-header">Quantity</td>{amounts}</tr>
<tr><td class="field-header">Price</td>{costs}</tr></tbody></table></div></div>"""


def purchase(request: Request, product: Product, choice: Variant, number: int, code: str) -> str:
    """Stock, SKU, attributes, price and button. The button stays when the stock is gone."""
    button = f"""<div class="add-to-cart"><div class="add-to-cart-panel">
<label class="qty-label" for="addtocart_{number}_EnteredQuantity">Qty:</label>
<input class="qty-input" name="addtocart_{number}.EnteredQuantity" type="text" value="1"/>
<input type="button" id="add-to-cart-button-{number}" class="button-1 add-to-cart-button"
value="Add to cart" data-productid="{number}" onclick="AjaxCart.addproducttocart_details(
'/addproducttocart/details/{number}/1', '#product-details-form');return false;"/></div></div>"""
    return f"""<div class="availability"><div class="stock"><span class="label">Availability:</span>
<span class="value" id="stock-availability-value-{number}">
{"In stock" if choice.in_stock else "Out of stock"}</span></div></div>
<div class="additional-details"><div class="sku"><span class="label">SKU:</span>
<span class="value" itemprop="sku" id="sku-{number}">{code}</span></div></div>
{attributes(request, product)}{prices(request, product, choice, number)}
{tier_prices(request, product)}{button * (product.id not in CALL_FOR_PRICE)}"""


def associated(request: Request, product: Product) -> str:
    lines = "".join(
        f"""<div class="product-variant-line" data-productid="{entity_id(product, v)}">
<div class="variant-overview"><div class="variant-name">{v.values[0]}</div>
{purchase(request, product, v, entity_id(product, v), sku(product, v))}</div></div>"""
        for v in product.variants
    )
    return f'<div class="product-variant-list">{lines}</div>'


def product_page(request: Request, product: Product) -> Response:
    earlier = [n for n in request.session.get("viewed", "").split() if n != str(product.id)]
    request.session["viewed"] = " ".join([str(product.id), *earlier][:3])
    title, path, grouped = escape(product.title), path_of(product.title), product.id in GROUPED
    base = Variant((), product.cents, product.in_stock, product.was)
    own = "" if grouped else purchase(request, product, base, product.id, sku(product, base))
    head = f"""<meta property="og:type" content="product"/>
<meta property="og:title" content="{title}"/><meta property="og:site_name" content="{NAME}"/>
<meta property="og:url" content="{request.origin}{path}"/>"""
    body = f"""{breadcrumb(product.category, product.title)}
<div class="page product-details-page"><div class="page-body">
<form action="{path}" id="product-details-form" method="post">
<div itemscope itemtype="http://schema.org/Product" data-productid="{product.id}">
<div class="product-essential"><div class="gallery"><div class="picture">
<img alt="Picture of {title}" src="/content/images/thumbs/{product.id:07}_550.jpg"
itemprop="image" id="main-product-img-{product.id}"/></div></div><div class="overview">
<div class="product-name"><h1 itemprop="name">{title}</h1></div>
<div class="short-description">Trail-tested gear from {product.maker}.</div>
<div class="product-reviews-overview"><div class="product-no-reviews">
<a href="/productreviews/{product.id}">Be the first to review this product</a></div></div>
<div class="manufacturers"><span class="label">Manufacturer:</span>
<span class="value"><a href="{path_of(product.maker)}">{product.maker}</a></span></div>{own}
<div class="overview-buttons"><div class="compare-products"><input type="button"
value="Add to compare list" class="button-2 add-to-compare-list-button"
onclick="AjaxCart.addproducttocomparelist('/compareproducts/add/{product.id}');"/></div>
<div class="email-a-friend"><input type="button" value="Email a friend" class="button-2"
onclick="setLocation('/productemailafriend/{product.id}')"/></div></div></div>
<div class="full-description" itemprop="description"><p>We carried this one for a season before
we stocked it. Repairs at our bench start at $15.00.</p></div></div>
<div class="product-collateral">{associated(request, product) if grouped else ""}
<div class="product-tags-box"><div class="product-tags-list">
<ul>{links((tag_path(tag), tag) for tag in product.tags)}</ul></div></div></div>
{grid(request, "related-products-grid", related(product, PRODUCTS, 3), "Related products")}
</div></form></div></div>"""
    return page(request, product.title, body, head, wide=True)
