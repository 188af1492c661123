//! The jobs that failed too often, to replay or discard.

use axum::response::Response;
use maud::html;
use stocktake_operations::{
    problem::Result,
    target::Part,
    topics::dead_letters::{DiscardDeadLetter, ListDeadLetters, ReplayDeadLetter},
    web::Endpoint,
};

use super::frame;
use crate::{
    route::{action, page},
    visit::{Button, Visit},
    widgets::{empty, pager, table, when},
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListDeadLetters>("/operator/dead-letters", dead_letters),
        action::<ReplayDeadLetter>("/operator/dead-letters/{letter}/replay", replay),
        action::<DiscardDeadLetter>("/operator/dead-letters/{letter}/discard", discard),
    ]
}

async fn dead_letters(visit: Visit, (): ()) -> Result<Response> {
    let list = ListDeadLetters { after: visit.form.filled("after"), limit: None };
    let mut letters = visit.perform(list, &()).await?;
    letters.items.sort_by_key(|letter| std::cmp::Reverse(letter.at));
    let rows = html! {
        @for letter in &letters.items {
            @let base = format!("/operator/dead-letters/{}", letter.id);
            tr {
                td.wide {
                    (letter.reason)
                    details.fold { summary { "The message" } pre { (letter.body) } }
                }
                td data-label="Stage" { (letter.queue.as_str()) }
                td { (when(&visit, letter.at)) }
                td.actions {
                    (visit.button::<ReplayDeadLetter>(
                        &format!("{base}/replay"),
                        Button::small("Replay"),
                    ))
                    " "
                    (visit.button::<DiscardDeadLetter>(
                        &format!("{base}/discard"),
                        Button::small("Discard").asking("Discard this message for good?"),
                    ))
                }
            }
        }
    };
    let content = html! {
        @if letters.items.is_empty() {
            (empty(
                "No dead letters",
                "A message that fails five times is kept here for 30 days, to be replayed or \
                 discarded.",
                &html! {},
            ))
        } @else {
            .card.flush { (table(&["Last error", "Stage", "When", ""], &rows)) }
            (pager(&visit, letters.next.as_deref()))
        }
    };
    frame(&visit).show(content).await
}

async fn replay(visit: Visit, letter: Part<()>) -> Result<Response> {
    visit.perform(ReplayDeadLetter {}, &letter).await?;
    visit.done("/operator/dead-letters", "The message is back in its queue.").await
}

async fn discard(visit: Visit, letter: Part<()>) -> Result<Response> {
    visit.perform(DiscardDeadLetter {}, &letter).await?;
    visit.done("/operator/dead-letters", "The message is discarded.").await
}
