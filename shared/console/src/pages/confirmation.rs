//! The products and listings that keep a crawl from being complete.

use maud::{Markup, html};
use stocktake_records::confirmation::Confirmation;

use crate::{
    widgets::{card, outward_link, table},
    wording::number,
};

const SHOWN: usize = 20;

/// A card for each kind of concern; nothing if there is none.
pub(super) fn concerns(confirmation: &Confirmation) -> Markup {
    html! {
        @for (heading, concerned) in confirmation.concerns() {
            @let rows = html! {
                @for page in concerned.pages.iter().take(SHOWN) {
                    @let name = if page.title.is_empty() { &page.url } else { &page.title };
                    tr {
                        td.wraps { (outward_link(&page.url, name)) }
                        td.wraps { (page.reason) }
                    }
                }
            };
            @let explanation = if concerned.pages.len() > SHOWN {
                format!("The first {SHOWN} of {}; report.json lists up to a thousand.", number(concerned.count))
            } else {
                String::new()
            };
            (card(heading, &explanation, &table(&["Page", "What is wrong"], &rows)))
        }
    }
}
