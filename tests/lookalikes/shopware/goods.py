"""The bicycle shop's categories and products, with their numbers and addresses."""

from assortment import Product as P
from assortment import Variant as V
from assortment import slug

TYRES, DRIVE, WEAR = "Teile/Reifen", "Teile/Antrieb", "Bekleidung"
CARE, BAGS, BIKES, SALE = "Zubehör/Pflege", "Zubehör/Taschen", "Räder", "Sale"
CATEGORIES = (BIKES, "Teile", TYRES, DRIVE, "Zubehör", CARE, BAGS, WEAR, SALE)
ROLL, FORGE, WIND = "Rollgut", "Kettenschmiede", "Gegenwind"
MAKERS = (ROLL, FORGE, WIND)

# fmt: off
PRODUCTS = (
    P(11, "Stadtrad Uferweg", BIKES, FORGE, 89900, axes=("Rahmenhöhe",),
      variants=(V(("50 cm",), 89900), V(("55 cm",), 89900), V(("60 cm",), 92900, False))),
    P(12, "Lastenrad Packesel", BIKES, FORGE, 279900, 314900, also=(SALE,)),
    P(13, "Faltrad Taschenmesser", BIKES, FORGE, 104950, in_stock=False),
    P(21, "Tourenreifen Landstraße", TYRES, ROLL, 2690, axes=("Breite",),
      variants=(V(("32 mm",), 2690), V(("37 mm",), 2890), V(("47 mm",), 3190))),
    P(22, "Schlauch Dichtbleib 28 Zoll", TYRES, ROLL, 690, tiers=((5, 620), (10, 550))),
    P(23, "Spikereifen Raureif", TYRES, ROLL, 4495, 5995, also=(SALE,)),
    P(24, "Felgenband Gewebe", TYRES, ROLL, 350, content=(2, "Meter")),
    P(25, "Dichtmilch Pannenfrei", TYRES, ROLL, 1290, content=(0.5, "Liter"), also=(CARE,)),
    P(26, "Reifenheber Dreierlei", TYRES, ROLL, 395),
    P(27, "Gravelreifen Schotterfink", TYRES, ROLL, 4790),
    P(28, "Ventilkappen Messing", TYRES, ROLL, 290, tiers=((10, 240),)),
    P(31, "Kette Langlauf", DRIVE, FORGE, 1990, axes=("Ausführung",),
      variants=(V(("8-fach",), 1990, False), V(("9-fach",), 2390), V(("11-fach",), 3490))),
    P(32, "Kassette Bergziege", DRIVE, FORGE, 6490),
    P(33, "Pedale Trittfest", DRIVE, FORGE, 2995, 3995, also=(SALE,)),
    P(34, "Schaltzug Niro", DRIVE, FORGE, 420),
    P(35, "Innenlager Rundlauf", DRIVE, FORGE, 2750, in_stock=False),
    P(36, "Kurbel Hebelwerk", DRIVE, FORGE, 11900),
    P(37, "Kettenschloss Klick", DRIVE, FORGE, 450),
    P(41, "Kettenöl Leiselauf", CARE, FORGE, 795, content=(0.1, "Liter")),
    P(42, "Radreiniger Blitzblank", CARE, ROLL, 990, 1290, content=(0.75, "Liter"), also=(SALE,)),
    P(43, "Montagefett Zäh", CARE, FORGE, 850, content=(0.15, "Kilogramm")),
    P(51, "Packtasche Regentag", BAGS, WIND, 6990, axes=("Farbe",),
      variants=(V(("Rot",), 6990), V(("Schwarz",), 6990), V(("Senfgelb",), 5490, was=6990))),
    P(52, "Satteltasche Notgroschen", BAGS, WIND, 1890),
    P(53, "Lenkerrolle Fernweh", BAGS, WIND, 5450),
    P(61, "Regenjacke Schauerlauf", WEAR, WIND, 11900, axes=("Farbe", "Größe"),
      variants=(V(("Petrol", "S"), 11900), V(("Petrol", "M"), 11900),
                V(("Petrol", "XL"), 12900), V(("Orange", "S"), 11900, False),
                V(("Orange", "M"), 11900), V(("Orange", "XL"), 12900))),
    P(62, "Handschuhe Frostgriff", WEAR, WIND, 2490, also=(SALE,), axes=("Größe",),
      variants=(V(("M",), 2490, was=3490), V(("L",), 2490, was=3490))),
    P(63, "Radmütze Rückenwind", WEAR, WIND, 1690),
    P(64, "Überschuhe Pfützenfest", WEAR, WIND, 3290),
)
# fmt: on
GROUP_IDS = {axis: n for n, axis in enumerate(sorted({a for p in PRODUCTS for a in p.axes}), 5)}
VALUES = dict.fromkeys(value for p in PRODUCTS for v in p.variants for value in v.values)
OPTION_IDS = {value: n for n, value in enumerate(VALUES, 31)}


def category_id(category: str) -> int:
    return CATEGORIES.index(category) + 5


def list_path(name: str) -> str:
    """The address of a category or of a supplier."""
    return f"/{slug(name, german=True).lower()}/"


def article_path(product: P) -> str:
    return f"{list_path(product.category)}{product.id}/{slug(product.title, german=True).lower()}"


def order_number(product: P, choice: V) -> str:
    place = product.choices.index(choice)
    return f"SW100{product.id}" + (f".{place}" if place else "")
