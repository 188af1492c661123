"""The page of an article. It shows one variant, picked by `number` or by `group[...]`."""

from assortment import Product, Variant, figure, related
from shop_server import Request, Response

from shopware.goods import (
    CATEGORIES,
    GROUP_IDS,
    OPTION_IDS,
    PRODUCTS,
    article_path,
    category_id,
    list_path,
    order_number,
)
from shopware.layout import NAME, actions, converted, currency, money, page, slider, unit_price


def group_parameters(product: Product, choice: Variant) -> list[tuple[str, str]]:
    """What the configurator's form sends for the choice."""
    pairs = zip(product.axes, choice.values, strict=True)
    return [(f"group[{GROUP_IDS[axis]}]", str(OPTION_IDS[value])) for axis, value in pairs]


def shown_choice(request: Request, product: Product) -> Variant:
    wanted = [request.number(f"group[{GROUP_IDS[axis]}]", 0) for axis in product.axes]
    for choice in product.choices:
        if any(wanted):
            if all(w in (0, OPTION_IDS[v]) for w, v in zip(wanted, choice.values, strict=True)):
                return choice
        elif order_number(product, choice) == request.get("number"):
            return choice
    return next((choice for choice in product.choices if choice.in_stock), product.choices[0])


def decimal(request: Request, cents: int) -> str:
    return figure(converted(request, cents), thousands="")


def block_prices(request: Request, product: Product) -> str:
    steps = [(f"bis {product.tiers[0][0] - 1}", product.cents)]
    steps += [(f"ab {least}", cents) for least, cents in product.tiers]
    rows = "".join(
        f"""<tr class="block-prices--row" itemprop="offers" itemscope
itemtype="http://schema.org/Offer"><td class="block-prices--cell">
<meta itemprop="priceCurrency" content="{currency(request)[0]}"/>
<meta itemprop="price" content="{decimal(request, cents)}"/>
<link itemprop="availability" href="http://schema.org/InStock"/>{amount}</td>
<td class="block-prices--cell">{money(request, cents)} *</td></tr>"""
        for amount, cents in steps
    )
    return f"""<meta itemprop="lowPrice" content="{decimal(request, steps[-1][1])}"/>
<meta itemprop="highPrice" content="{decimal(request, product.cents)}"/>
<meta itemprop="offerCount" content="{len(steps)}"/><div class="block-prices--container">
<table class="block-prices--table"><thead class="block-prices--head"><tr class="block-prices--row">
<th class="block-prices--cell">Menge</th><th class="block-prices--cell">Stückpreis</th></tr></thead>
<tbody class="block-prices--body">{rows}</tbody></table></div>"""


def single_price(request: Request, product: Product, choice: Variant) -> str:
    old = ""
    if choice.was:
        saved = figure(round(10000 - 10000 * choice.cents / choice.was), ",")
        old = f"""<span class="price--discount-icon"><i class="icon--percent2"></i></span>
<span class="content--discount"><span class="price--line-through">{money(request, choice.was)} *
</span><span class="price--discount-percentage">({saved}% gespart)</span></span>"""
    unit = unit_price(request, product)
    return f"""<meta itemprop="priceCurrency" content="{currency(request)[0]}"/>
<div class="product--price price--default{" price--discount" * bool(old)}">
<span class="price--content content--default">
<meta itemprop="price" content="{decimal(request, choice.cents)}">
{money(request, choice.cents)} *</span>{old}</div>
{unit and f'<div class="product--price price--unit">{unit}</div>'}"""


def delivery(choice: Variant) -> str:
    state, kind, text = ("LimitedAvailability", "not-available", "Lieferzeit ca. 5 Tage")
    if choice.in_stock:
        state, kind, text = (
            "InStock",
            "available",
            "Sofort versandfertig, Lieferzeit 1-3 Werktage",
        )
    return f"""<div class="product--delivery">
<link itemprop="availability" href="http://schema.org/{state}"/><p class="delivery--information">
<span class="delivery--text delivery--text-{kind}">
<i class="delivery--status-icon delivery--status-{kind}"></i>{text}</span></p></div>"""


def configurator(product: Product, choice: Variant, action: str) -> str:
    if not product.variants:
        return ""
    groups = ""
    for place, axis in enumerate(product.axes):
        options = "".join(
            "<option"
            + ' selected="selected"' * (value == choice.values[place])
            + f' value="{OPTION_IDS[value]}">{value}</option>'
            for value in product.values_of(place)
        )
        groups += f"""<p class="configurator--label">{axis}:</p>
<select name="group[{GROUP_IDS[axis]}]" data-ajax-select-variants="true">{options}</select>"""
    return f"""<form method="post" action="{action}" class="configurator--form upprice--form">
{groups}<noscript><input name="recalc" type="submit" value="Jetzt aktualisieren"/></noscript>
</form>"""


def buy_box(request: Request, product: Product, choice: Variant, action: str) -> str:
    number = order_number(product, choice)
    alert = form = ""
    if choice.in_stock:
        quantities = "".join(f'<option value="{n}">{n}</option>' for n in range(1, 21))
        form = f"""<form name="sAddToBasket" method="post" action="/checkout/addArticle"
class="buybox--form" data-add-article="true"><input type="hidden" name="sAdd" value="{number}"/>
<div class="buybox--quantity block"><select id="sQuantity" name="sQuantity"
class="quantity--select">{quantities}</select></div><button class="buybox--button block btn
is--primary" name="In den Warenkorb"><span class="buy-btn--cart-add">In den</span>
<span class="buy-btn--cart-text">Warenkorb</span></button></form>"""
    else:
        alert = """<div class="alert is--error is--rounded"><div class="alert--content">
Dieser Artikel steht derzeit nicht zur Verfügung!</div></div>"""
    prices = (
        block_prices(request, product) if product.tiers else single_price(request, product, choice)
    )
    return f"""<div class="product--buybox block"><meta itemprop="brand" content="{product.maker}"/>
{alert}<div itemprop="offers" itemscope
itemtype="http://schema.org/{"Aggregate" * bool(product.tiers)}Offer" class="buybox--inner">{prices}
<p class="product--tax">inkl. MwSt. <a href="/versand-und-zahlungsbedingungen">zzgl.
Versandkosten</a></p>{delivery(choice)}
<div class="product--configurator">{configurator(product, choice, action)}</div>{form}
<nav class="product--actions">{actions(product, number)}
<a href="#content--product-reviews" class="action--link link--publish-comment">Bewerten</a></nav>
</div><ul class="product--base-info list--unstyled"><li class="base-info--entry entry--sku">
<strong class="entry--label">Artikel-Nr.:</strong>
<meta itemprop="productID" content="{product.id * 10 + product.choices.index(choice)}"/>
<span class="entry--content" itemprop="sku">{number}</span></li></ul></div>"""


def detail(request: Request, product: Product) -> Response:
    choice, path = shown_choice(request, product), article_path(product)
    category = next(
        (c for c in CATEGORIES if category_id(c) == request.number("c", 0) and product.is_under(c)),
        product.category,
    )
    head = f"""<meta property="og:type" content="product"/>
<meta property="og:site_name" content="{NAME}"/>
<meta property="og:url" content="{request.origin}{path}"/>
<meta property="og:title" content="{product.title}"/>
<meta property="product:brand" content="{product.maker}"/>
<meta property="product:price" content="{figure(converted(request, choice.cents), ",", "")}"/>
<link rel="canonical" href="{path}"/>"""
    inquiry = f"/anfrage-formular?sInquiry=detail&amp;sOrdernumber={order_number(product, choice)}"
    body = f"""<div class="content product--details" itemscope itemtype="http://schema.org/Product"
data-ajax-variants-container="true"><header class="product--header"><div class="product--info">
<h1 class="product--title" itemprop="name">{product.title}</h1>
<meta itemprop="image" content="{request.origin}/media/image/r{product.id}.jpg"/></div></header>
<div class="product--detail-upper block-group"><div class="product--image-container image-slider">
<img srcset="/media/image/r{product.id}_600x600.jpg" alt="{product.title}"/></div>
{buy_box(request, product, choice, f"{path}?c={category_id(category)}")}</div>
<div class="tab-menu--product"><div class="content--description">
<div class="content--title">Produktinformationen "{product.title}"</div>
<div class="product--description" itemprop="description"><p>Von {product.maker}, in unserer
Werkstatt erprobt. Eine Montage im Laden kostet ab 12,00 &euro;.</p></div>
<ul class="content--list list--unstyled"><li class="list--entry">
<a href="{inquiry}" rel="nofollow" class="content--link link--contact">Fragen zum Artikel?</a></li>
<li class="list--entry"><a href="{list_path(product.maker)}" class="content--link link--supplier">
Weitere Artikel von {product.maker}</a></li></ul></div>
<div class="content--product-reviews" id="detail--product-reviews">
<form method="post" action="{path}?action=rating" class="content--form review--form">
<input name="sVoteName" type="text"><select name="sVoteStars"><option value="10">10 sehr gut
</option><option value="5">5</option><option value="1">1 sehr schlecht</option></select>
<button type="submit" class="btn is--primary">Speichern</button></form></div></div>
<div class="tab-menu--cross-selling"><a href="#content--similar-products" class="tab--link">
Ähnliche Artikel</a><div class="similar--content">{slider(request, related(product, PRODUCTS, 3))}
</div></div></div>"""
    return page(request, "detail", f"{product.title} | {product.maker}", body, head, category)
