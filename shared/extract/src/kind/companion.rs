//! Pages that accompany a product and repeat its name and price, such as that of its reviews.

use url::Url;

use super::Signs;
use crate::{
    likeness::Name,
    words::{Meaning, TEXT, phrases::ABOUT_A_PRODUCT},
};

/// The parameters by which one script serves all kinds of page.
const ROUTING: [&str; 7] = ["main_page", "route", "controller", "page", "view", "cl", "dispatch"];
/// What follows `/reviews/` in such a page's address, apart from numbers.
const STEPS: [&str; 13] = [
    "product", "list", "view", "id", "category", "add", "new", "write", "create", "index", "page",
    "send", "cat_id",
];

/// Whether the page is about a product without being the product's own. One whose canonical link
/// leads to the product's own page may stand for that.
pub(super) fn is_companion(signs: &Signs) -> bool {
    let address = signs.evidence.context.product_url();
    let heading = &signs.evidence.view.title.text;
    let is_titled = || {
        let label = signs.page_title.split_once(':').map(|(label, _)| label);
        label.is_some_and(|label| {
            TEXT.exactly(label).has(Meaning::Review) && !heading.starts_with(label)
        })
    };
    is_routed(&address) || is_in_path(&address, heading) || is_titled()
}

/// `index.php?main_page=product_reviews`, `index.php?route=product/review`
fn is_routed(address: &Url) -> bool {
    address.query_pairs().any(|(key, value)| {
        ROUTING.contains(&&*key) && value.split('/').any(|part| ABOUT_A_PRODUCT.is_all_of(part))
    })
}

/// `/kettle/reviews/add`, `/review/product/list/id/7`, `/product_reviews.php`. A brand may be called
/// "Review", so a name after the word makes the page a product's, unless the heading has it too.
fn is_in_path(address: &Url, heading: &str) -> bool {
    let mut has_name_after = false;
    for segment in address.path().rsplit('/').filter(|segment| !segment.is_empty()).take(8) {
        let stem = segment.split('.').next().unwrap_or(segment);
        if ABOUT_A_PRODUCT.is_all_of(stem) {
            return if has_name_after {
                stem.ends_with('s') && ABOUT_A_PRODUCT.is_in(heading)
            } else {
                Name::new(stem).likeness(&Name::new(heading)) < 100
            };
        }
        has_name_after |= !STEPS.contains(&stem) && !stem.bytes().all(|b| b.is_ascii_digit());
    }
    false
}
