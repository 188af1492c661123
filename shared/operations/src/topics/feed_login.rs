//! The user and password of a shop's own feed. They go in, and never come out.

use serde::Deserialize;
use stocktake_records::{feed_login::FeedLogin, shop::Shop};
use utoipa::ToSchema;

use super::connections::set_secret;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::Done,
};

/// Set the login of a shop's feed. It is stored encrypted, and sent only to that feed's host.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SetFeedLogin {
    /// The user name that the feed asks for.
    #[schema(min_length = 1, max_length = 500)]
    pub user: String,
    /// That user's password.
    #[schema(max_length = 500, format = Password)]
    pub password: String,
}

impl Operation for SetFeedLogin {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/feed-login", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        let feed = shop.settings.import.url.as_ref().or(shop.start.url());
        let feed = feed.ok_or_else(|| Problem::invalid("An uploaded file needs no login."))?;
        if !(1..=500).contains(&self.user.chars().count()) || self.password.chars().count() > 500 {
            return Err(Problem::invalid("Give a user and a password of at most 500 characters."));
        }
        let login = FeedLogin::new(feed, &self.user, &self.password);
        let sealed = call.ports().vault.seal(&shop.id.0, &login)?;
        set_secret(call, shop, FeedLogin::PURPOSE, Some(sealed)).await.map(|()| Done)
    }
}

/// Remove the login of a shop's feed.
#[derive(Deserialize, ToSchema)]
pub struct RemoveFeedLogin {}

impl Operation for RemoveFeedLogin {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/feed-login", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        set_secret(call, shop, FeedLogin::PURPOSE, None).await.map(|()| Done)
    }
}
