//! Finds the pictures that are the shop's and not a product's, such as one social picture on every
//! page, or a placeholder whose address does not give it away.

use foldhash::HashMap;
use stocktake_catalog::{Field, Offer, Origin};
use stocktake_frontier::mix;

use crate::pages::shorten;

/// So many of a page's first pictures are counted, and as many of its last.
const ENDS: usize = 2;
/// A picture on fewer products than this is never the shop's.
const LEAST_PRODUCTS: usize = 4;
/// So many unrelated products never share a picture rightly, however large the shop is.
const MANY_PRODUCTS: usize = 20;

/// The pictures of a crawl's products, in at most 64 bytes a page.
#[derive(Default)]
pub(crate) struct PictureUses {
    uses: Vec<Use>,
}

/// A picture on a product's page.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    picture: u32,
    /// The digest of the product's heading, so that its pages and its variants count once.
    product: u32,
    /// A bit for each word of the product's title.
    words: u64,
}

/// How widely a picture is repeated.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spread {
    /// On at least nine products in ten.
    Everywhere,
    /// On many products whose titles have no word in common, in a shop where others have their own.
    Unrelated,
}

/// The pictures that too many products share.
pub(crate) struct ShopPictures {
    spreads: HashMap<u32, Spread>,
}

impl PictureUses {
    /// Counts the pictures of a page's first offer. `heading` is zero if the page has none.
    pub(crate) fn add(&mut self, heading: u32, title: &str, pictures: &[&str]) {
        let product = if heading == 0 { digest(title) } else { heading };
        let words = title.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 2);
        let words =
            words.take(16).fold(0, |all, word| all | 1 << (digest(&word.to_lowercase()) % 64));
        for (place, picture) in pictures.iter().enumerate() {
            if place < ENDS || place + ENDS >= pictures.len() {
                self.uses.push(Use { picture: digest(picture), product, words });
            }
        }
    }

    pub(crate) fn finish(mut self) -> ShopPictures {
        self.uses.sort_unstable();
        self.uses.dedup_by_key(|it| (it.picture, it.product));
        let mut products: Vec<u32> = self.uses.iter().map(|it| it.product).collect();
        products.sort_unstable();
        products.dedup();
        let mut spreads = HashMap::default();
        for uses in self.uses.chunk_by(|a, b| a.picture == b.picture) {
            let count = uses.len();
            if count < LEAST_PRODUCTS {
                continue;
            }
            let are_siblings = uses.iter().fold(u64::MAX, |shared, it| shared & it.words) != 0;
            let is_common =
                count >= MANY_PRODUCTS || (count > LEAST_PRODUCTS && 4 * count >= products.len());
            if is_common && !are_siblings && count < products.len() {
                spreads.insert(uses[0].picture, Spread::Unrelated);
            } else if 10 * count >= 9 * products.len() {
                spreads.insert(uses[0].picture, Spread::Everywhere);
            }
        }
        ShopPictures { spreads }
    }
}

impl ShopPictures {
    /// Drops the shop's pictures from an offer. `spare` is a picture that its page shows, and that
    /// was passed over for the main one.
    pub(crate) fn settle(&self, offer: &mut Offer, spare: Option<&str>) {
        let origin = offer.evidence.get(&Field::Images).copied();
        if self.spreads.is_empty() || origin == Some(Origin::Recipe) {
            return;
        }
        let spread = |picture: &str| self.spreads.get(&digest(picture)).copied();
        let Some(main) = offer.images.first().map(|picture| spread(picture)) else { return };
        let mut own: Vec<String> =
            offer.images.iter().filter(|it| spread(it).is_none()).cloned().collect();
        if main.is_some()
            && let Some(spare) =
                spare.filter(|it| spread(it).is_none() && !own.iter().any(|own| own == it))
        {
            own.insert(0, spare.to_owned());
        }
        // A shop may sell one thing in many kinds, with one picture. Only a social tag is too weak
        // a witness for that.
        if own.is_empty() && main == Some(Spread::Everywhere) && origin != Some(Origin::OpenGraph) {
            return;
        }
        if own.is_empty() {
            offer.evidence.remove(&Field::Images);
        } else if main.is_some() {
            offer.evidence.insert(Field::Images, Origin::Template);
        }
        offer.images = own;
    }
}

fn digest(text: &str) -> u32 {
    shorten(mix(0, text))
}
