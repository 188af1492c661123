//! Recognises an offer in another crawl or another source, and proposes its id.

use url::Url;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::{Offer, text};

/// The longest id that every channel takes.
const MAX_ID: usize = 50;

/// Hashes of all that tells an offer from others; small, so that those of a whole catalog fit in
/// memory. Zero stands for a value that the offer lacks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Identity {
    /// Its id in the merchant's feed or, failing that, in the catalog.
    pub id: u64,
    /// Whether a feed gave it that id.
    pub from_feed: bool,
    /// The platform's variant id.
    pub variant: u64,
    /// The SKU.
    pub sku: u64,
    /// The GTIN, in its long form.
    pub gtin: u64,
    /// The key of its address.
    pub url: u64,
    /// The key of its address without the query, which variants share.
    pub path: u64,
    /// The title.
    pub title: u32,
    /// The values of its options. Their names and order differ from source to source.
    pub options: u32,
    /// Its price and condition, which are all that tells some offers of one page apart.
    pub terms: u32,
    /// What tells it from its siblings, in a form that cleaning its texts does not change.
    pub label: u16,
}

impl Identity {
    /// The identity of an offer. `page_key` gives equal spellings of an address one key.
    pub fn of(offer: &Offer, feed_id: Option<&str>, page_key: impl Fn(&Url) -> u64) -> Self {
        let (mut url, mut path) = (0, 0);
        if let Ok(mut address) = Url::parse(&offer.url) {
            url = page_key(&address);
            path = url;
            if address.query().is_some() {
                address.set_query(None);
                path = page_key(&address);
            }
        }
        let short = |text: &str| u32::try_from(Self::hash(&text.to_lowercase()) >> 32).unwrap_or(0);
        Self {
            id: Self::hash(feed_id.unwrap_or(&offer.id)),
            from_feed: feed_id.is_some(),
            variant: offer.variant_id.as_deref().map_or(0, Self::hash),
            sku: offer.sku.as_deref().map_or(0, Self::hash),
            gtin: offer.gtin.as_ref().map_or(0, |gtin| Self::hash(&gtin.padded())),
            url,
            path,
            title: short(&offer.title),
            options: offer.options.values().map(|value| short(value)).fold(0, u32::wrapping_add),
            terms: short(&format!("{:?} {}", offer.price, offer.condition as u8)),
            label: label(offer),
        }
    }

    /// The hash of a text; zero if it is empty.
    pub fn hash(text: &str) -> u64 {
        if text.is_empty() { 0 } else { xxh3_64(text.as_bytes()) }
    }

    /// One key from several hashes; `None` if the first, which leads it, is lacking.
    pub fn combine<const N: usize>(parts: [u64; N]) -> Option<u64> {
        let mix = |key, part: &u64| xxh3_64_with_seed(&part.to_le_bytes(), key);
        (parts[0] != 0).then(|| parts.iter().fold(0, mix))
    }

    /// What two offers can have in common, the most telling first.
    const LIKENESSES: [fn(&Self) -> Option<u64>; 11] = [
        |it| Self::combine([it.id]),
        |it| Self::combine([it.variant]),
        |it| Self::combine([it.sku, it.url, it.options.into()]),
        |it| Self::combine([it.sku, it.title.into(), it.options.into()]),
        |it| Self::combine([it.url, it.title.into(), it.options.into()]),
        |it| Self::combine([it.sku]),
        |it| Self::combine([it.gtin]),
        |it| Self::combine([it.url, it.options.into()]),
        |it| Self::combine([it.path, it.options.into()]).filter(|_| it.options != 0),
        |it| Self::combine([it.url]),
        |it| Self::combine([it.url, it.title.into(), it.options.into(), it.terms.into()]),
    ];

    /// Whether two offers that have something in common are clearly different all the same.
    fn contradicts(&self, other: &Self) -> bool {
        let same = |a: u64, b: u64| a != 0 && a == b;
        let differ = |a: u64, b: u64| a != 0 && b != 0 && a != b;
        if same(self.id, other.id) {
            return false;
        }
        if self.from_feed && other.from_feed {
            return true;
        }
        let (same_variant, same_sku) =
            (same(self.variant, other.variant), same(self.sku, other.sku));
        if self.url == other.url && (same_variant || same_sku) {
            return false;
        }
        let numbered_alike = same_variant || same_sku || same(self.gtin, other.gtin);
        let renumbered = differ(self.sku, other.sku) || differ(self.gtin, other.gtin);
        renumbered && self.title != other.title
            || !numbered_alike && differ(self.options.into(), other.options.into())
    }
}

/// A hash of an offer's option values or, without any, of the last part of its title. Both are
/// cleaned as the readers clean them, since an earlier release published them as they came.
fn label(offer: &Offer) -> u16 {
    let hash = |name: &str| Identity::hash(&text::fold(text::without_remarks(&text::name(name))));
    let sum = if offer.options.is_empty() {
        hash(offer.title.rsplit(", ").next().unwrap_or_default())
    } else {
        offer.options.values().map(|value| hash(value)).fold(0, u64::wrapping_add)
    };
    u16::try_from(sum >> 48).unwrap_or(0)
}

/// Some of the identities of a list.
#[derive(Debug, Clone, Copy)]
pub struct Side<'a> {
    /// The list.
    pub identities: &'a [Identity],
    /// The places in it that take part.
    pub members: &'a [u32],
}

impl Side<'_> {
    /// The members whose key no other member has, by key.
    fn unique(self, likeness: fn(&Identity) -> Option<u64>) -> Vec<(u64, u32)> {
        let keyed = |&at: &u32| Some((likeness(&self.identities[at as usize])?, at));
        let mut keys: Vec<_> = self.members.iter().filter_map(keyed).collect();
        keys.sort_unstable();
        let shared: Vec<_> =
            keys.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1).map(|r| r[0].0).collect();
        keys.retain(|(key, _)| shared.binary_search(key).is_err());
        keys
    }

    /// Finds the offers that both sides have, as pairs of places, each place at most once.
    ///
    /// A likeness counts only if it singles out one offer on each side, so the pairs do not depend
    /// on the order of either. `allowed` can refuse a pair.
    pub fn pair(self, other: Side<'_>, allowed: impl Fn(usize, usize) -> bool) -> Vec<(u32, u32)> {
        let mut pairs = self.pair_unique(other, &allowed);
        // Of offers that look alike, one whose price changed is the one that is left over.
        let (ours, theirs) = self.left_over(other, &pairs);
        let alike = |l: usize, r: usize| {
            let (a, b) = (&self.identities[l], &other.identities[r]);
            (a.url, a.title, a.options) == (b.url, b.title, b.options) && allowed(l, r)
        };
        let rest = Side { members: &ours, ..self };
        pairs.extend(rest.pair_unique(Side { members: &theirs, ..other }, alike));

        let (ours, theirs) = self.left_over(other, &pairs);
        let rest = Side { members: &ours, ..self };
        pairs.extend(rest.pair_relabelled(Side { members: &theirs, ..other }, &allowed));
        pairs
    }

    /// The members of each side that are in no pair.
    fn left_over(self, other: Side<'_>, pairs: &[(u32, u32)]) -> (Vec<u32>, Vec<u32>) {
        let unpaired = |side: Side<'_>, mut paired: Vec<u32>| {
            paired.sort_unstable();
            side.members.iter().copied().filter(|at| paired.binary_search(at).is_err()).collect()
        };
        let (ours, theirs) = pairs.iter().copied().unzip();
        (unpaired(self, ours), unpaired(other, theirs))
    }

    /// Pairs the offers at one address whose names differ only by what cleaning takes away, as
    /// `500 g - £2.40` and `500 g` do.
    fn pair_relabelled(
        self,
        other: Side<'_>,
        allowed: impl Fn(usize, usize) -> bool,
    ) -> Vec<(u32, u32)> {
        let likeness =
            |it: &Identity| Identity::combine([it.label.into(), it.url, it.sku, it.gtin]);
        let theirs = other.unique(likeness);
        let partner = |(key, left): (u64, u32)| {
            let found = theirs.binary_search_by_key(&key, |(key, _)| *key).ok()?;
            Some((left, theirs[found].1))
        };
        let may_pair = |&(left, right): &(u32, u32)| {
            let (l, r) = (left as usize, right as usize);
            let are_from_feeds = self.identities[l].from_feed && other.identities[r].from_feed;
            !are_from_feeds && allowed(l, r)
        };
        self.unique(likeness).into_iter().filter_map(partner).filter(may_pair).collect()
    }

    fn pair_unique(
        self,
        other: Side<'_>,
        allowed: impl Fn(usize, usize) -> bool,
    ) -> Vec<(u32, u32)> {
        let mut pairs = Vec::new();
        let mut taken = [self, other].map(|side| vec![false; side.identities.len()]);
        for likeness in Identity::LIKENESSES {
            if pairs.len() == self.members.len().min(other.members.len()) {
                break;
            }
            let mut theirs = other.unique(likeness).into_iter().peekable();
            for (key, left) in self.unique(likeness) {
                while theirs.next_if(|(other, _)| *other < key).is_some() {}
                let Some((_, right)) = theirs.next_if(|(other, _)| *other == key) else {
                    continue;
                };
                let (l, r) = (left as usize, right as usize);
                let free = !taken[0][l] && !taken[1][r];
                if free && !self.identities[l].contradicts(&other.identities[r]) && allowed(l, r) {
                    (taken[0][l], taken[1][r]) = (true, true);
                    pairs.push((left, right));
                }
            }
        }
        pairs
    }
}

/// The ids that a new offer could have, the preferred one first: its feed's own, its SKU, the
/// platform's variant id, a hash of its address and options, and then, without end, hashes of more.
pub fn possible_ids<'a>(
    offer: &'a Offer,
    identity: &Identity,
) -> impl Iterator<Item = String> + use<'a> {
    let Identity { url, options, title, sku, .. } = *identity;
    let fits = |id: &&String| (1..=MAX_ID).contains(&id.chars().count());
    let numbers = [&offer.sku, &offer.variant_id].into_iter().flatten().filter(fits);
    let hashes = (0..).map(move |round| {
        let more = if round == 0 { [0, 0] } else { [title.into(), sku] };
        let hash = Identity::combine([round + 1, url, options.into(), more[0], more[1]]);
        format!("p{:015x}", hash.unwrap_or_default() >> 4)
    });
    Some(&offer.id).filter(|id| !id.is_empty()).into_iter().chain(numbers).cloned().chain(hashes)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How variants at one address pair up, each given as its title and its size.
    fn pairs(before: [(&str, &str); 2], now: [(&str, &str); 2]) -> Vec<(u32, u32)> {
        let identity = |(title, size): (&str, &str)| {
            let mut offer = Offer {
                url: "https://shop.example/tea".into(),
                title: title.into(),
                ..Offer::default()
            };
            if !size.is_empty() {
                offer.options.insert("Size".into(), size.into());
            }
            Identity::of(&offer, None, |url| Identity::hash(url.as_str()))
        };
        let [before, now] = [before.map(identity), now.map(identity)];
        let side = |identities| Side { identities, members: &[0, 1] };
        let mut pairs = side(&before).pair(side(&now), |_, _| true);
        pairs.sort_unstable();
        pairs
    }

    #[test]
    fn variants_are_recognised_after_their_names_were_cleaned() {
        let crossed = [(0, 1), (1, 0)];
        let before = [("Tea, GroÃŸ", "GroÃŸ"), ("Tea, Klein - 2,40 €", "Klein - 2,40 €")];
        assert_eq!(pairs(before, [("Tea, Klein", "Klein"), ("Tea, Groß", "Groß")]), crossed);
        let before = [("Tea | Hearth, Tin", ""), ("Tea | Hearth, Bag (sold out)", "")];
        assert_eq!(pairs(before, [("Tea, Bag", ""), ("Tea, Tin", "")]), crossed);
    }

    #[test]
    fn another_variant_does_not_take_the_place_of_one_that_is_gone() {
        let before = [("Tea, S", "S"), ("Tea, M", "M")];
        assert_eq!(pairs(before, [("Tea, S", "S"), ("Tea, L", "L")]), [(0, 0)]);
    }
}
