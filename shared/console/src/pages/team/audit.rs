//! The audit log.

use axum::response::Response;
use maud::html;
use stocktake_operations::{problem::Result, topics::audit::ListAudit, web::Endpoint};

use super::frame;
use crate::{
    route::page,
    visit::Visit,
    widgets::{empty, pager, table, when},
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![page::<ListAudit>("/team/audit", audit)]
}

async fn audit(visit: Visit, (): ()) -> Result<Response> {
    let entries =
        visit.perform(ListAudit { after: visit.form.filled("after"), limit: None }, &()).await?;
    let rows = html! {
        @for entry in &entries.items {
            tr {
                td.wide { (entry.action) small { (entry.subject) } }
                td.wraps { (entry.actor) }
                td.muted { (when(&visit, entry.at)) }
            }
        }
    };
    let content = html! {
        @if entries.items.is_empty() {
            (empty(
                "Nothing yet",
                "Each sign-in and each change is listed here for a year.",
                &html! {},
            ))
        } @else {
            .card.flush { (table(&["What", "Who", "When"], &rows)) }
            (pager(&visit, entries.next.as_deref()))
        }
    };
    frame(&visit).show(content).await
}
