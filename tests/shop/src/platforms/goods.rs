//! What the mocks sell.

/// Whether shoppers can find a product.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// It is in the shop's listings.
    Listed,
    /// It is published, and reached only by a link.
    Hidden,
    /// It is not published.
    Draft,
}

/// A product.
#[derive(Debug, Clone)]
pub struct Good {
    /// Its id.
    pub id: u64,
    /// Whether shoppers can find it.
    pub status: Status,
    /// Its variants. A product without options has one, with the product's id.
    pub variants: Vec<Variant>,
}

/// What can be bought.
#[derive(Debug, Clone)]
pub struct Variant {
    /// Its id.
    pub id: u64,
    /// Its size, if its product comes in sizes.
    pub size: Option<String>,
    /// What a shopper pays, in euro cents.
    pub cents: u64,
    /// The price before a reduction.
    pub was: Option<u64>,
    /// Whether it can be ordered.
    pub in_stock: bool,
    /// What its SKU starts with. The usual `B/` holds what breaks a careless address.
    pub sku_prefix: &'static str,
}

impl Good {
    /// This many listed products, then a hidden one and a draft. Every fifth comes in three sizes,
    /// and the tenth in fourteen; some are reduced and some sold out.
    pub(crate) fn assortment(listed: u64) -> Vec<Self> {
        let statuses = (0..listed).map(|_| Status::Listed).chain([Status::Hidden, Status::Draft]);
        let good = |(status, id): (Status, u64)| {
            let variant = |id: u64, size| {
                let cents = 500 + id * 37 % 20_000;
                let was = id.is_multiple_of(7).then_some(cents + 1000);
                Variant { id, size, cents, was, in_stock: !id.is_multiple_of(9), sku_prefix: "B/" }
            };
            let count = if id == 10 { 14 } else { 3 };
            let sized = (0..count)
                .map(|n| variant(1_000_000 + id * 100 + n, Some(format!("EU {}", 36 + n))));
            let variants =
                if id.is_multiple_of(5) { sized.collect() } else { vec![variant(id, None)] };
            Self { id, status, variants }
        };
        statuses.zip(1..).map(good).collect()
    }

    /// Makes it come in this many sizes.
    pub fn set_sizes(&mut self, count: u64) {
        let size = |n| Variant {
            id: 2_000_000 + self.id * 10_000 + n,
            size: Some(format!("{n} mm")),
            cents: 1000 + n,
            ..self.variants[0].clone()
        };
        self.variants = (0..count).map(size).map(|it| Variant { was: None, ..it }).collect();
    }

    /// Its name.
    pub(crate) fn name(&self) -> String {
        format!("Boot & Lace {}", self.id)
    }

    /// The end of its page's address.
    pub fn handle(&self) -> String {
        format!("boot-{}", self.id)
    }

    pub(super) fn description(&self) -> String {
        format!("<p>Waxed leather, last {}.</p>", self.id)
    }

    pub(super) fn image(&self, origin: &str) -> String {
        format!("{origin}/media/catalog/product/{}.jpg", self.handle())
    }

    /// Its variant, if it has no options.
    pub(super) fn only(&self) -> Option<&Variant> {
        self.variants.first().filter(|variant| variant.size.is_none())
    }
}

impl Variant {
    /// Its SKU.
    pub fn sku(&self) -> String {
        format!("{}{}", self.sku_prefix, self.id)
    }

    /// Its GTIN.
    pub fn gtin(&self) -> String {
        let digits = format!("40{:010}", self.id);
        let weighted = digits.bytes().zip([1, 3].into_iter().cycle());
        let sum: u32 = weighted.map(|(digit, weight)| u32::from(digit - b'0') * weight).sum();
        format!("{digits}{}", (10 - sum % 10) % 10)
    }

    /// What a shopper pays, as a decimal.
    pub fn price(&self) -> String {
        decimal(self.cents)
    }

    /// The price before a reduction, as a decimal.
    pub fn former_price(&self) -> Option<String> {
        self.was.map(decimal)
    }

    pub(super) fn regular(&self) -> u64 {
        self.was.unwrap_or(self.cents)
    }
}

pub(super) fn decimal(cents: u64) -> String {
    format!("{}.{:02}", cents / 100, cents % 100)
}
