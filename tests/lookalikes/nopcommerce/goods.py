"""The camping shop's categories and products, with their addresses."""

from itertools import product as combinations

from assortment import Product as P
from assortment import Variant as V
from assortment import leaf, slug

TENTS, SLEEP, COOK = "Shelter/Tents", "Shelter/Sleeping", "Camp Kitchen"
WEAR, LIGHT = "Apparel", "Lighting"
CATEGORIES = ("Shelter", TENTS, SLEEP, COOK, WEAR, LIGHT)
RIDGE, EMBER, LOON = "Ridgewick", "Emberline", "Loon Hollow"
MAKERS = (RIDGE, EMBER, LOON)

# What each value of a required attribute adds to the product's price.
ADJUSTMENTS = {
    1: {"Capacity": {"2 person": 0, "3 person": 6000, "4 person": 11000}},
    6: {
        "Length": {"Short": -1000, "Regular": 0, "Long": 2000},
        "Zipper": {"Left": 0, "Right": 0},
    },
    19: {"Size": {"Small": 0, "Medium": 0, "2X": 400}, "Color": {"Pine": 0, "Rust": 0}},
    20: {"Size": {"9": 0, "10": 0, "11": 0}},
}
# Optional extras behind check boxes; they do not make variants.
EXTRAS = {1: {"Ground cloth": 3500}, 10: {"Carry case": 1200, "Wind screen": 850}}
# Products reduced by a discount rule, which the page shows unlike an old price.
DISCOUNTED = (7, 23)
CALL_FOR_PRICE = (4,)
# Products whose variants are associated products, each with its own price and button.
GROUPED = (12, 24)


def adjusted(number: int, title: str, category: str, maker: str, cents: int) -> P:
    axes = ADJUSTMENTS[number]
    variants = tuple(
        V(tuple(name for name, _ in picks), cents + sum(extra for _, extra in picks))
        for picks in combinations(*(values.items() for values in axes.values()))
    )
    return P(number, title, category, maker, cents, axes=tuple(axes), variants=variants)


# fmt: off
PRODUCTS = (
    adjusted(1, "Saddleback Dome Tent", TENTS, RIDGE, 22900),
    P(2, "Switchgrass Solo Bivy", TENTS, RIDGE, 13900, 16900, tags=("ultralight",)),
    P(3, "Outfitter Canvas Wall Tent", TENTS, RIDGE, 134900, tags=("basecamp",)),
    P(4, "Expedition Yurt 20 ft", TENTS, RIDGE, 0, tags=("basecamp",)),
    P(5, "Aluminum Y Stake", TENTS, RIDGE, 275, tiers=((6, 240), (24, 195))),
    adjusted(6, "Frostline Down Bag", SLEEP, LOON, 27900),
    P(7, "Cattail Air Pad", SLEEP, LOON, 7120, 8900, tags=("ultralight",)),
    P(8, "Roll-Up Camp Pillow", SLEEP, LOON, 2450, in_stock=False),
    P(9, "Wool Cabin Blanket", SLEEP, LOON, 9800, tags=("basecamp", "gift")),
    P(10, "Twin Flame Camp Stove", COOK, EMBER, 12400, tags=("basecamp",)),
    P(11, "Thimble Pocket Burner", COOK, EMBER, 3495, 4495, tags=("ultralight",)),
    P(12, "Hearthstone Cast Iron", COOK, EMBER, 0, variants=(
        V(("Hearthstone 10 in Skillet",), 3200), V(("Hearthstone Dutch Oven",), 6900, was=7900),
        V(("Hearthstone Griddle",), 4650, False))),
    P(13, "Speckled Enamel Mug", COOK, LOON, 1100, tiers=((4, 950),), tags=("gift",)),
    P(14, "Fork & Spoon Set", COOK, EMBER, 1395, tags=("ultralight",)),
    P(15, "Daybreak Percolator", COOK, EMBER, 4200, tags=("gift",)),
    P(16, "Gravity Water Filter", COOK, RIDGE, 7995, in_stock=False),
    P(17, "Folding Wash Basin", COOK, RIDGE, 1850),
    P(18, "Bearproof Food Canister", COOK, RIDGE, 8400),
    adjusted(19, "Sawmill Flannel Shirt", WEAR, LOON, 5400),
    adjusted(20, "Talus Hiking Boot", WEAR, RIDGE, 14800),
    P(21, "Ranger's Brim Hat", WEAR, LOON, 3600, tags=("gift",)),
    P(22, "Firefly Headlamp", LIGHT, EMBER, 2999, tags=("ultralight",)),
    P(23, "Porchlight Lantern", LIGHT, EMBER, 4050, 4500, also=(COOK,), tags=("basecamp",)),
    P(24, "Sunwell Solar Chargers", LIGHT, EMBER, 0, variants=(
        V(("Sunwell Pocket Panel",), 4900), V(("Sunwell Roof Panel",), 18900))),
    P(25, "Beeswax Tent Candles", LIGHT, LOON, 850),
)
# fmt: on
TAGS = sorted({tag for product in PRODUCTS for tag in product.tags})


def path_of(name: str) -> str:
    """Products, categories, manufacturers and topics all live directly under the root."""
    return "/" + slug(leaf(name).replace("'", "")).lower()


def tag_path(tag: str) -> str:
    return f"/producttag/{TAGS.index(tag) + 1}/{tag}"


def entity_id(product: P, choice: V) -> int:
    return product.id * 10 + product.choices.index(choice) if product.id in GROUPED else product.id


def sku(product: P, choice: V) -> str:
    return f"{product.maker[:2].upper()}_{entity_id(product, choice):03}"
