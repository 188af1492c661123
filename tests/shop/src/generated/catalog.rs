//! Invents a shop's categories and products.

use super::{
    dice::Dice,
    habits::{Habit, Habits, Sitemap, Variants},
    product::{AddOn, BRANDS, Kind, Linked, Product, ProductOption, Stock, Variant},
};

/// Each product has its own, so that no title is a part of another.
const SERIES: &str = "Alba Brio Calma Duna Elva Faro Gaia Halo Isola Juno Kiruna Lumo Mira Nordby \
    Orsa Pavo Quinta Runa Sola Tavi Umbra Vela Wilma Xenia Ystad Zora Arvik Belmo Corvo Dalby";
const THINGS: [&str; 10] = [
    "Teapot",
    "Table Lamp",
    "Wool Blanket",
    "Watering Can",
    "Wall Clock",
    "Oak Stool",
    "Salt & Pepper Mill",
    "Vase 24 cm",
    "Carafe 1.5 l",
    "Mirror",
];
const THINGS_WITH_CART_WORDS: [&str; 3] = ["Bread Basket", "Bar Cart", "Shopping Bag"];
const CLOTHES: [&str; 3] = ["Linen Shirt", "Apron", "Rain Jacket"];

#[derive(Debug)]
pub(super) struct Catalog {
    /// Their English names.
    pub(super) categories: Vec<&'static str>,
    pub(super) products: Vec<Product>,
}

impl Catalog {
    pub(super) fn invent(seed: u64, habits: &Habits) -> Self {
        let mut dice = Dice::new(seed, "catalog");
        let size = if dice.percent(75) { dice.within(6..=16) } else { dice.within(17..=30) };
        let mut categories = dice.shuffled(["Kitchen", "Living", "Garden", "Gifts"]);
        categories.truncate(dice.within(2..=4));
        let series = dice.shuffled(SERIES.split_whitespace());
        let mut products: Vec<Product> = (0..size)
            .map(|index| ordinary(&mut dice, habits, index, series[index], categories.len()))
            .collect();
        make_special(&mut dice, habits, &mut products);
        Self { categories, products }
    }

    /// The products that pages link to.
    pub(super) fn listed(&self) -> impl Iterator<Item = &Product> {
        self.products.iter().filter(|product| product.linked != Linked::SitemapOnly)
    }
}

fn ordinary(
    dice: &mut Dice,
    habits: &Habits,
    index: usize,
    series: &'static str,
    categories: usize,
) -> Product {
    let mut sometimes = |habit: Habit, percent: u32| dice.percent(percent) && habits.has(habit);
    let has_cart_word = sometimes(Habit::CartWordsInNames, 30);
    let in_two_categories = sometimes(Habit::CategoryPaths, 40);
    let sold_out = sometimes(Habit::SoldOut, 15);
    let reduced = sometimes(Habit::Sales, 30);
    let has_add_on = sometimes(Habit::AddOns, 30);
    let has_review_page = sometimes(Habit::ReviewPages, 50);

    let units = if dice.percent(10) { dice.within(400..=2400) } else { dice.within(4..=180) };
    let cents = units * 100 + dice.pick(&[0, 0, 50, 90, 95, 99, 99]);
    let stock = if sold_out { Stock::SoldOut } else { Stock::Available };
    let main = if index < categories { index } else { dice.within(0..=categories - 1) };
    let mut product = Product {
        index,
        series,
        thing: dice.pick(if has_cart_word { &THINGS_WITH_CART_WORDS } else { &THINGS }),
        brand: dice.within(0..=BRANDS.len() - 1),
        categories: vec![main],
        kind: Kind::Priced,
        chooser: None,
        options: Vec::new(),
        variants: vec![Variant { choice: Vec::new(), cents, stock }],
        reduced_by: None,
        cached_cents: None,
        add_on: None,
        linked: Linked::Everywhere,
        has_review_page,
        behind_age_gate: false,
    };
    if in_two_categories {
        product.categories.push((main + 1) % categories);
    }
    if reduced {
        product.reduced_by = Some((units / 4 + 1) * 100);
    }
    if has_add_on {
        product.add_on = Some(dice.pick(&[AddOn::Warranty, AddOn::Engraving, AddOn::GiftWrapping]));
    }
    product
}

/// Gives each habit that needs a product of its own one, while there are any left. The first two
/// products stay ordinary, and are the members of a group.
fn make_special(dice: &mut Dice, habits: &Habits, products: &mut [Product]) {
    let mut spare = dice.shuffled(products.iter_mut().skip(2));
    let mut take = |wanted: bool| if wanted { spare.pop() } else { None };
    if let Some(product) = take(habits.has(Habit::AgeGate)) {
        product.thing = "Dry Gin";
        product.behind_age_gate = true;
        product.has_review_page = false;
    }
    for &way in &habits.variants {
        if let Some(product) = take(true) {
            give_variants(dice, product, way);
        }
    }
    for (habit, thing, kind) in [
        (Habit::FreeProduct, "Care Guide", Kind::Free),
        (Habit::PriceOnRequest, "Oak Stool", Kind::PriceOnRequest),
        (Habit::GroupedProduct, "Collection", Kind::Group(vec![0, 1])),
    ] {
        if let Some(product) = take(habits.has(habit)) {
            product.thing = thing;
            product.kind = kind;
            product.variants[0] = Variant { choice: Vec::new(), cents: 0, stock: Stock::Available };
            product.reduced_by = None;
            product.add_on = None;
        }
    }
    if let Some(product) = take(habits.has(Habit::AvailableFrom)) {
        product.variants[0].stock = Stock::AvailableFrom;
    }
    if let Some(product) = take(habits.has(Habit::CachedTile)) {
        product.cached_cents = Some(product.variants[0].cents - dice.pick(&[100, 200, 250]));
    }
    for linked in [Linked::SitemapOnly, Linked::PagesOnly] {
        if let Some(product) =
            take(habits.has(Habit::PatchySitemap) && habits.sitemap != Sitemap::None)
        {
            product.linked = linked;
        }
    }
    for &way in &habits.variants {
        if let Some(product) = take(dice.percent(60)) {
            give_variants(dice, product, way);
        }
    }
}

fn give_variants(dice: &mut Dice, product: &mut Product, way: Variants) {
    let sizes = ["S", "M", "L", "XL"][..dice.within(2..=4)].to_vec();
    let size = ProductOption { name: "Size", values: sizes };
    let colours = dice.shuffled(["Blue", "Green", "Black", "White"])[..2].to_vec();
    let colour = ProductOption { name: "Colour", values: colours };
    product.options = match dice.within(0..=3) {
        0 => vec![colour],
        1 => vec![size, colour],
        _ => vec![size],
    };
    product.thing = dice.pick(&CLOTHES);
    product.chooser = Some(way);

    // Only the first option changes the price.
    let step = match way {
        Variants::Alike | Variants::MarkedSoldOut => 0,
        Variants::Surcharges => dice.pick(&[150, 200, 500]),
        _ => dice.pick(&[0, 200, 450]),
    };
    let marked = dice.within(0..=product.options[0].values.len() - 1);
    let mut cents = product.variants[0].cents;
    product.variants.clear();
    for first in 0..product.options[0].values.len() {
        let choices = match product.options.get(1) {
            Some(option) => (0..option.values.len()).map(|second| vec![first, second]).collect(),
            None => vec![vec![first]],
        };
        for choice in choices {
            let sold_out = match way {
                Variants::Alike | Variants::Surcharges => false,
                Variants::MarkedSoldOut => first == marked,
                _ => dice.percent(25),
            };
            let stock = if sold_out { Stock::SoldOut } else { Stock::Available };
            product.variants.push(Variant { choice, cents, stock });
        }
        cents += step;
    }
}
