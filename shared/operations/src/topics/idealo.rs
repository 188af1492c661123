//! Pushing a shop's offers to idealo's Partner Web Service.

use serde::{Deserialize, Serialize};
use stocktake_records::{
    delivery::{self, IdealoConnection, IdealoCredentials, IdealoStatus, Refusals},
    shop::Shop,
};
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::{self, Done, Page},
};

/// The state of a shop's deliveries to idealo.
#[derive(Serialize, ToSchema)]
pub struct Idealo {
    /// Whether credentials for idealo are stored.
    pub connected: bool,
    /// Whether calls are only worked out, and not made.
    pub dry_run: bool,
    /// The latest delivery.
    pub delivery: Option<IdealoStatus>,
}

/// Get the state of a shop's deliveries to idealo.
#[derive(Deserialize, ToSchema)]
pub struct GetIdealo {}

impl Operation for GetIdealo {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/idealo", Access::READ);
    type Target = Shop;
    type Reply = Idealo;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Idealo> {
        let connection = delivery::destinations(call.ports(), &shop.id).await?.idealo;
        let latest = delivery::idealo_status(call.ports(), &shop.id).await?;
        let since = connection.as_ref().map(|connection| connection.changed_at);
        Ok(Idealo {
            connected: connection.is_some(),
            dry_run: connection.is_some_and(|connection| connection.dry_run),
            delivery: latest.filter(|latest| since.is_some_and(|since| latest.at >= since)),
        })
    }
}

/// Connect idealo. The current offers are delivered at once, and later only what changes.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ConnectIdealo {
    /// Of an API client from idealo Business.
    pub client_id: String,
    /// The secret of that client.
    #[schema(format = Password)]
    pub client_secret: String,
    /// Works out the calls, and makes none.
    #[serde(default)]
    pub dry_run: bool,
}

impl Operation for ConnectIdealo {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/idealo", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Idealo;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Idealo> {
        let Self { client_id, client_secret, dry_run } = self;
        let credentials = IdealoCredentials { client_id, client_secret };
        credentials.check().map_err(Problem::invalid)?;
        if shop.settings.idealo.is_none() {
            return Err(Problem::conflict("Set idealo's delivery time and costs first."));
        }
        let connection = IdealoConnection::new(call.ports(), &shop.id, &credentials, dry_run)?;
        delivery::connect_idealo(call.ports(), &shop.id, &connection).await?;
        GetIdealo {}.run(call, shop).await
    }
}

/// Switch the dry run for idealo.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SetDryRun {
    /// True works out the calls and makes none; false delivers the offers.
    pub dry_run: bool,
}

impl Operation for SetDryRun {
    const ROUTE: Route = Route::patch("/v1/shops/{shop}/idealo", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Idealo;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Idealo> {
        if !delivery::set_dry_run(call.ports(), &shop.id, self.dry_run).await? {
            return Err(Problem::conflict("This shop is not connected to idealo."));
        }
        GetIdealo {}.run(call, shop).await
    }

    fn detail(&self) -> String {
        if self.dry_run { "on" } else { "off" }.to_owned()
    }
}

/// Disconnect idealo. The credentials are deleted; the offers stay at idealo.
#[derive(Deserialize, ToSchema)]
pub struct DisconnectIdealo {}

impl Operation for DisconnectIdealo {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/idealo", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        delivery::disconnect_idealo(call.ports(), &shop.id).await?;
        Ok(Done)
    }
}

/// An offer that idealo refused.
#[derive(Serialize, ToSchema)]
pub struct Refusal {
    /// The offer's id.
    pub id: String,
    /// What idealo said.
    pub reason: String,
}

/// The offers that idealo currently refuses. A disconnected shop shows none, because no delivery
/// would ever clear them.
pub(super) async fn refusals(call: &Call, shop: &Shop) -> Result<Refusals> {
    if delivery::destinations(call.ports(), &shop.id).await?.idealo.is_none() {
        return Ok(Refusals::default());
    }
    Ok(delivery::idealo_refusals(call.ports(), &shop.id).await?)
}

/// List the offers that idealo refused.
#[derive(Deserialize, ToSchema)]
pub struct ListRefusals {
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListRefusals {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/idealo/refusals", Access::READ);
    type Target = Shop;
    type Reply = Page<Refusal>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        let refusals = refusals(call, shop).await?.0;
        let page = Page::of_map(refusals, self.after.as_ref(), reply::page_size(self.limit)?);
        Ok(page.map(|(id, reason)| Refusal { id, reason }))
    }
}
