//! Builds addresses on a shop.

use url::Url;

use super::Storefront;
use crate::read::columns::fold;

impl Storefront {
    /// The address of these path segments below the shop's own.
    /// Whatever a segment holds is escaped, so that a file cannot lead to another host.
    pub(super) fn link<'a>(&self, segments: impl IntoIterator<Item = &'a str>) -> Option<Url> {
        let mut url = self.url.clone();
        url.set_query(None);
        url.set_fragment(None);
        url.path_segments_mut().ok()?.pop_if_empty().extend(segments);
        Some(url)
    }

    /// The same shop without a language's folder at the end of its address, such as `/de/`. Its
    /// pictures and scripts lie there.
    pub(super) fn installation(&self) -> Self {
        let last = self.url.path().trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        let is_language = last.split(['-', '_']).all(|part| part.len() == 2);
        let mut url = self.url.clone();
        if is_language && let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().pop();
        }
        Self::at(url)
    }
}

/// A name as platforms put it into an address: `Crème brûlée, 2 l` gives `creme-brulee-2-l`.
pub(super) fn slug(name: &str) -> String {
    let name = name.replace(['\'', '’'], "");
    let words = name.split(|c: char| c.is_whitespace() || c.is_ascii_punctuation()).map(fold);
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}
