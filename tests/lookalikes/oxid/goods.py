"""The tea shop's categories and products."""

from assortment import Product as P
from assortment import Variant as V

GREEN, BLACK, HERBS = "Tee/Grüner Tee", "Tee/Schwarzer Tee", "Tee/Kräutertee"
POTS, TOOLS, SALE = "Geschirr", "Zubehör", "Angebote"
# Each category with its English name.
CATEGORIES = {
    "Tee": "Tea",
    GREEN: "Tea/Green Tea",
    BLACK: "Tea/Black Tea",
    HERBS: "Tea/Herbal Tea",
    POTS: "Tableware",
    TOOLS: "Accessories",
    SALE: "Special Offers",
}
DIKE, LEAF, CLAY = "Deichblatt", "Morgentau Gärten", "Tonwerk Süd"
MAKERS = (DIKE, LEAF, CLAY)

# fmt: off
PRODUCTS = (
    P(1, "Sencha Frühnebel", GREEN, LEAF, 690, english="Sencha Early Mist", tags=("mild",),
      axes=("Packung",), variants=(V(("100 g",), 690), V(("250 g",), 1590), V(("500 g",), 2990))),
    P(2, "Gyokuro Schattenblatt", GREEN, LEAF, 1850, english="Gyokuro Shade Leaf",
      content=(0.05, "kg"), tags=("selten",)),
    P(3, "Jasminperlen", GREEN, LEAF, 990, 1290, english="Jasmine Pearls", also=(SALE,),
      content=(0.1, "kg"), tags=("mild", "geschenk")),
    P(4, "Genmaicha Röstreis", GREEN, DIKE, 560, english="Genmaicha Roast", content=(0.1, "kg")),
    P(5, "Matcha Steinmühle", GREEN, LEAF, 2490, in_stock=False, english="Matcha Stone Mill",
      content=(0.03, "kg"), tags=("selten",)),
    P(6, "Ostfriesen Sonntagsmischung", BLACK, DIKE, 480, english="Frisian Sunday Blend",
      axes=("Packung",),
      variants=(V(("100 g",), 480), V(("250 g",), 1090, False), V(("1 kg",), 3850))),
    P(7, "Assam Malzgold", BLACK, DIKE, 620, english="Assam Malt Gold", content=(0.1, "kg"),
      tiers=((5, 570), (10, 520)), tags=("kräftig",)),
    P(8, "Darjeeling Wolkenhang", BLACK, LEAF, 1140, english="Darjeeling Cloud Slope",
      content=(0.1, "kg")),
    P(9, "Earl Grey Leuchtfeuer", BLACK, DIKE, 449, 590, english="Earl Grey Beacon", also=(SALE,),
      content=(0.1, "kg")),
    P(10, "Rauchtee Torffeuer", BLACK, DIKE, 780, english="Peat Fire Smoked Tea",
      content=(0.1, "kg"), tags=("kräftig",)),
    P(11, "Dünenminze", HERBS, DIKE, 390, english="Dune Mint", content=(0.075, "kg")),
    P(12, "Kamille Abendruhe", HERBS, LEAF, 420, english="Evening Chamomile", tags=("mild",)),
    P(13, "Sanddorn Küstenglut", HERBS, DIKE, 540, english="Coastal Buckthorn",
      content=(0.125, "kg")),
    P(14, "Fenchel-Anis Hausmischung", HERBS, DIKE, 370, in_stock=False, english="Fennel Blend"),
    P(15, "Teekanne Halligrund", POTS, CLAY, 3490, english="Round Teapot", tags=("geschenk",),
      axes=("Größe", "Farbe"),
      variants=(V(("0,6 l", "Weiß"), 3490), V(("0,6 l", "Blau"), 3490),
                V(("1,2 l", "Weiß"), 4490), V(("1,2 l", "Blau"), 4690, False))),
    P(16, "Becher Wattwanderer", POTS, CLAY, 1250, english="Mudflat Mug", axes=("Farbe",),
      variants=(V(("Sand",), 1250), V(("Schiefer",), 1250), V(("Moos",), 1250))),
    P(17, "Gusseisenkanne Anker", POTS, CLAY, 5900, 7900, english="Anchor Iron Pot", also=(SALE,)),
    P(18, "Teeschale Kiesel", POTS, CLAY, 890, english="Pebble Bowl", tiers=((6, 790),)),
    P(19, "Samowar Kapitän Silber", POTS, CLAY, 124900, english="Captain Silver Samovar"),
    P(20, "Stövchen Laterne", TOOLS, CLAY, 2190, english="Lantern Warmer", also=(POTS,)),
    P(21, "Dauersieb Edelstahl", TOOLS, DIKE, 750, english="Steel Strainer"),
    P(22, "Papierfilter 100 Stück", TOOLS, DIKE, 295, english="Paper Filters",
      tiers=((3, 270), (10, 240))),
    P(23, "Teedose Seekarte", TOOLS, DIKE, 490, 650, english="Sea Chart Tin", also=(SALE,),
      tags=("geschenk",)),
    P(24, "Bambusbesen", TOOLS, LEAF, 1490, english="Bamboo Whisk"),
    P(25, "Kluntje weiß", TOOLS, DIKE, 320, english="White Rock Sugar", content=(0.5, "kg")),
    P(26, "Sanduhr Dreiklang", TOOLS, CLAY, 1190, english="Triple Tea Timer"),
)
# fmt: on
TAGS = sorted({tag for product in PRODUCTS for tag in product.tags})
