//! The console's pages. Each module has the routes of one page and of its forms.

mod account;
mod add;
mod confirmation;
mod crawl;
mod crawls;
mod diagnosis;
mod feeds;
mod health;
mod markets;
mod offer;
mod operator;
mod products;
mod rules;
mod settings;
mod shops;
mod sign_in;
mod team;

use stocktake_operations::web::Endpoint;

pub(super) fn endpoints() -> Vec<Endpoint> {
    [
        sign_in::endpoints(),
        account::endpoints(),
        shops::endpoints(),
        add::endpoints(),
        diagnosis::endpoints(),
        health::endpoints(),
        feeds::endpoints(),
        products::endpoints(),
        offer::endpoints(),
        rules::endpoints(),
        markets::endpoints(),
        crawls::endpoints(),
        crawl::endpoints(),
        settings::endpoints(),
        team::endpoints(),
        operator::endpoints(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
