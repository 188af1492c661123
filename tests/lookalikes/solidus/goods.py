"""The stationer's taxons and products, with their addresses."""

from assortment import Product as P
from assortment import Variant as V
from assortment import slug

PENS, INK, PAPER, DESK = "Writing/Pens", "Writing/Ink", "Paper", "Desk"
CATEGORIES = ("Writing", PENS, INK, PAPER, DESK)
WREN, MILL, BRASS = "Wrenfield", "Otter Mill", "Brassington"
MAKERS = (WREN, MILL, BRASS)

# A product's own price is its master variant's, which is not for sale beside other variants.
# fmt: off
PRODUCTS = (
    P(1, "Curlew Fountain Pen", PENS, WREN, 4800, axes=("Nib", "Colour"),
      variants=(V(("Fine", "Black"), 4800), V(("Fine", "Claret"), 4800, False),
                V(("Broad", "Black"), 4800), V(("Italic", "Black"), 5650))),
    P(2, "Pocket Brass Ballpoint", PENS, BRASS, 2200),
    P(3, "Drafting Pencil", PENS, BRASS, 1450, axes=("Lead",),
      variants=(V(("0.5 mm",), 1450), V(("0.7 mm",), 1450))),
    P(4, "Glass Dip Pen", PENS, WREN, 1875, in_stock=False),
    P(5, "Cedar Pencils, Box of 12", PENS, MILL, 960),
    P(6, "Jubilee Sterling Silver Fountain Pen with Hand-Engraved Barrel", PENS, WREN, 125000),
    P(7, "Oak Gall Ink", INK, WREN, 1200, axes=("Bottle",),
      variants=(V(("30 ml",), 750), V(("80 ml",), 1200), V(("250 ml",), 2900))),
    P(8, "Hedgerow Ink", INK, WREN, 895, axes=("Colour",),
      variants=(V(("Sloe",), 895, False), V(("Rosehip",), 895), V(("Nettle",), 895))),
    P(9, "Ink Cartridges", INK, WREN, 340),
    P(10, "Piston Converter", INK, WREN, 625),
    P(11, "Rocker Blotter", INK, BRASS, 2600, also=(DESK,)),
    P(12, "Clothbound Notebook", PAPER, MILL, 1600, axes=("Size", "Ruling"),
      variants=(V(("A5", "Lined"), 1600), V(("A5", "Dotted"), 1600),
                V(("A4", "Lined"), 2250), V(("A4", "Dotted"), 2250, False))),
    P(13, "Laid Writing Paper", PAPER, MILL, 1150),
    P(14, "Tissue-Lined Envelopes", PAPER, MILL, 875),
    P(15, "Reporter's Pad", PAPER, MILL, 450),
    P(16, "Undated Weekly Diary", PAPER, MILL, 1995, in_stock=False),
    P(17, "Marbled Endpapers", PAPER, MILL, 1400),
    P(18, "Index Cards", PAPER, MILL, 395),
    P(19, "Sketch Block", PAPER, MILL, 1325),
    P(20, "Heron Letter Knife", DESK, BRASS, 2950),
    P(21, "Wax Seal & Spoon Kit", DESK, BRASS, 3200, also=(PAPER,)),
    P(22, "Leather Desk Mat", DESK, BRASS, 7500, axes=("Colour",),
      variants=(V(("Tan",), 8200), V(("Bottle Green",), 8900))),
    P(23, "Bulldog Clips", DESK, BRASS, 520),
    P(24, "Boxwood Ruler", DESK, MILL, 1100),
    P(25, "Crank Sharpener", DESK, BRASS, 3650),
    P(26, "Walnut Pen Tray", DESK, WREN, 4100),
    P(27, "Library Date Stamp", DESK, BRASS, 1280),
)
# fmt: on
TAXONS = (
    "Categories",
    *(f"Categories/{category}" for category in CATEGORIES),
    "Brand",
    *(f"Brand/{maker}" for maker in MAKERS),
)


def taxons_of(product: P) -> list[str]:
    categories = [f"Categories/{name}" for name in (product.category, *product.also)]
    return [*categories, f"Brand/{product.maker}"]


def taxon_path(taxon: str) -> str:
    return f"/t/{slug(taxon).lower()}"


def product_path(product: P) -> str:
    return f"/products/{slug(product.title).lower()}"
