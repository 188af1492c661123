"""The soap shop's taxons and products."""

from assortment import Product as P
from assortment import Variant as V

SOAPS, BODY, HAIR = "Soins/Savons", "Soins/Corps", "Soins/Cheveux"
CANDLES, LINEN, GIFTS = "Maison/Bougies", "Maison/Linge de bain", "Idées cadeaux"
# Each taxon with its English name.
TAXONS = {
    "Soins": "Care",
    SOAPS: "Care/Soaps",
    BODY: "Care/Body",
    HAIR: "Care/Hair",
    "Maison": "Home",
    CANDLES: "Home/Candles",
    LINEN: "Home/Bath linen",
    GIFTS: "Gift ideas",
}
OWN, WAX, LOOM = "Atelier des Restanques", "Cirerie Valbrune", "Tissage Aubrelle"
# Products whose variants are picked from a table; the others have a list for each option.
TABLED = (7, 16)

# fmt: off
PRODUCTS = (
    P(1, "Savon lavande des plateaux", SOAPS, OWN, 650, english="Highland lavender soap"),
    P(2, "Savon au lait d'ânesse", SOAPS, OWN, 790, english="Donkey milk soap"),
    P(3, "Cube à l'huile d'olive", SOAPS, OWN, 490, english="Olive oil cube", axes=("Poids",),
      variants=(V(("300 g",), 490), V(("600 g",), 850), V(("1 kg",), 1290))),
    P(4, "Savon miel et propolis", SOAPS, OWN, 552, 690, english="Honey soap"),
    P(5, "Savon exfoliant au romarin", SOAPS, OWN, 720, in_stock=False, english="Rosemary scrub"),
    P(6, "Savon à barbe cèdre", SOAPS, OWN, 1250, english="Cedar shaving soap", also=(GIFTS,)),
    P(7, "Savon liquide verveine", SOAPS, OWN, 1190, english="Verbena liquid soap",
      axes=("Format",), variants=(V(("Flacon 500 ml",), 1190), V(("Recharge 1 L",), 1690, was=1990),
                                  V(("Bidon 5 L",), 6400))),
    P(8, "Baume karité brut", BODY, OWN, 1490, english="Raw shea balm", content=(100, "ml")),
    P(9, "Huile sèche à l'immortelle", BODY, OWN, 2320, 2900, english="Everlasting dry oil",
      content=(50, "ml"), also=(GIFTS,)),
    P(10, "Crème mains amande", BODY, OWN, 980, english="Almond hand cream", content=(75, "ml")),
    P(11, "Déodorant solide sauge", BODY, OWN, 890, english="Sage deodorant"),
    P(12, "Shampoing solide ortie", HAIR, OWN, 1050, english="Nettle shampoo bar"),
    P(13, "Vinaigre de rinçage", HAIR, OWN, 1190, english="Rinsing vinegar", content=(250, "ml")),
    P(14, "Peigne en buis", HAIR, LOOM, 1600, in_stock=False, english="Boxwood comb"),
    P(15, "Bougie veillée d'hiver", CANDLES, WAX, 2400, english="Winter evening candle",
      also=(GIFTS,), axes=("Parfum",),
      variants=(V(("Figue",), 2400), V(("Pin",), 2400), V(("Fleur d'oranger",), 2600))),
    P(16, "Cierges en cire d'abeille", CANDLES, WAX, 900, english="Beeswax tapers", axes=("Lot",),
      variants=(V(("Lot de 2",), 900), V(("Lot de 6",), 2400))),
    P(17, "Éteignoir en laiton", CANDLES, WAX, 1850, english="Brass snuffer"),
    P(18, "Photophore calanque", CANDLES, WAX, 1520, 1900, english="Cove candle holder"),
    P(19, "Serviette nid d'abeille", LINEN, LOOM, 1900, english="Waffle towel",
      axes=("Taille", "Couleur"),
      variants=(V(("50 x 100 cm", "Écru"), 1900), V(("50 x 100 cm", "Ocre"), 1900),
                V(("70 x 140 cm", "Écru"), 3400), V(("70 x 140 cm", "Ocre"), 2720, was=3400),
                V(("100 x 180 cm", "Écru"), 5200))),
    P(20, "Peignoir en lin lavé", LINEN, LOOM, 12900, english="Washed linen robe", also=(GIFTS,),
      axes=("Taille",), variants=(V(("S",), 12900), V(("M",), 12900), V(("XL",), 12900))),
    P(21, "Gant de toilette chanvre", LINEN, LOOM, 550, english="Hemp washcloth"),
    P(22, "Tapis de bain galets", LINEN, LOOM, 4200, english="Pebble bath mat"),
    P(23, "Coffret découverte", GIFTS, OWN, 3900, english="Discovery box"),
    P(24, "Malle du maître savonnier", GIFTS, OWN, 115000, english="Soap maker's trunk"),
)
# fmt: on
