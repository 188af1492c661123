//! A description that a whole shop repeats is about the shop, and not about any one product.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Field, Offer, Origin, text};

use crate::template::hash;

/// A page's record keeps so many characters of its second-best description.
const MAX_SPARE: usize = 1_000;

/// What the shop's other pages need to judge a page's description.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct DescriptionClue {
    #[serde(rename = "d")]
    pub digest: u32,
    /// It names the product, or the page shows it as the description. Such a text may repeat.
    #[serde(rename = "o", skip_serializing_if = "std::ops::Not::not")]
    is_own: bool,
    /// What takes its place if it turns out to be the shop's.
    #[serde(rename = "s", skip_serializing_if = "Option::is_none")]
    spare: Option<(String, Origin)>,
}

impl DescriptionClue {
    pub(crate) fn new(description: &str, is_own: bool, spare: Option<(&str, Origin)>) -> Self {
        let spare = match spare {
            Some((text, origin)) if !is_own => {
                Some((text::cut(text, MAX_SPARE).to_owned(), origin))
            }
            _ => None,
        };
        Self { digest: digest(description), is_own, spare }
    }

    /// The digest of the second-best description, which may be the shop's as well.
    pub(crate) fn spare_digest(&self) -> Option<u32> {
        self.spare.as_ref().map(|(text, _)| digest(text))
    }

    /// Replaces or drops the description, if it is on nearly every page.
    pub(crate) fn settle(&self, offers: &mut [Offer], is_everywhere: impl Fn(u32) -> bool) {
        if self.is_own || !is_everywhere(self.digest) {
            return;
        }
        let spare = self.spare.as_ref().filter(|(text, _)| !is_everywhere(digest(text)));
        for offer in offers {
            if offer.description.as_deref().map(digest) != Some(self.digest) {
                continue;
            }
            offer.description = spare.map(|(text, _)| text.clone());
            match spare {
                Some((_, origin)) => offer.evidence.insert(Field::Description, *origin),
                None => offer.evidence.remove(&Field::Description),
            };
        }
    }
}

fn digest(description: &str) -> u32 {
    hash(Field::Description as u64, description)
}
