//! The operations that only the command line has: it brings a shop in line with a settings file,
//! flags and variables, and touches nothing that those do not name.

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use stocktake_extract::Recipe;
use stocktake_pipeline::recipe::ShopRecipe;
use stocktake_platforms::Credentials;
use stocktake_records::{
    connection_trial::ConnectionTrial, publication::FeedLoss, settings::Settings, shop::Shop,
    signature::Signature, store::Record,
};
use utoipa::ToSchema;

use super::{
    connections::{self, Connect, Disconnect, from_environment},
    recipes::SetRecipe,
    rules::ReplaceRules,
    settings::ReplaceSettings,
    shops::{self, AddShop},
    signatures::{self, RemoveSignature, SetSignature},
};
pub use crate::records::applied_settings::NamedSettings;
use crate::{
    access::Access,
    call::{COMMAND_LINE, Call},
    losses::large_losses,
    operation::{Operation, Route, summary},
    problem::{Problem, Result},
    records::{
        applied_settings::AppliedSettings,
        audit::{self, AuditEntry},
    },
    reply::Done,
    target::Target,
};

/// Register a shop as it was typed. A stored one takes its address and the secrets that it brings.
#[derive(Deserialize, ToSchema)]
pub struct RegisterShop {}

impl Operation for RegisterShop {
    const ROUTE: Route = Route::local(Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, typed: &Shop) -> Result<Done> {
        let mut is_new = false;
        let register = |stored: Option<Shop>| {
            is_new = stored.is_none();
            let mut shop = stored.unwrap_or_else(|| typed.clone());
            shop.start = typed.start.clone();
            shop.secrets.extend(typed.secrets.clone());
            Some(shop)
        };
        call.ports().upsert(&typed.key(), register).await?;
        if is_new {
            call.audit::<AddShop>(typed, "").await;
        }
        Ok(Done)
    }
}

/// Apply a settings file and flags. What they named last time and no longer do is taken back.
#[derive(Deserialize, ToSchema)]
pub struct ApplySettings {
    /// What they name.
    #[serde(skip)]
    pub named: NamedSettings,
    /// The recipe that they name.
    #[serde(skip)]
    pub recipe: Option<Recipe>,
    /// Whether a crawl follows. If not, only what concerns publishing is applied, and the flags and
    /// recipe of a crawl that may be resumed stay.
    #[serde(skip)]
    pub is_for_crawl: bool,
}

/// What to know before the changed settings are published.
#[derive(Serialize, ToSchema)]
pub struct Applied {
    /// The feeds that the change takes over 30% of the offers out of.
    pub large_losses: Vec<FeedLoss>,
}

impl Operation for ApplySettings {
    const ROUTE: Route = Route::local(Access::CONFIGURE);
    type Target = Shop;
    type Reply = Applied;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Applied> {
        call.caller.require(Access::EDIT)?;
        let ports = call.ports();
        let key = AppliedSettings::key(&shop.id);
        let stored = ports.load_document::<AppliedSettings>(&key).await?;
        let earlier = match &stored {
            Some(stored) => stored.clone(),
            None => presumably_applied(call, shop).await?,
        };
        let merge = |stored: &Settings| {
            if self.is_for_crawl {
                earlier.replace_by(&self.named, stored)
            } else {
                earlier.replace_publishing_by(&self.named, stored)
            }
        };
        let (settings, mut applied) = merge(&shop.settings)?;
        settings.check_as_change_of(&shop.settings).map_err(Problem::invalid)?;

        let mut losses = Vec::new();
        if settings != shop.settings {
            losses = large_losses(call, shop, |after, _| after.clone_from(&settings)).await?;
            // Merged anew, in case a server on the same state folder has changed the shop meanwhile.
            let store = |shop: &mut Shop| {
                if let Ok((merged, _)) = merge(&shop.settings) {
                    shop.settings = merged;
                }
            };
            shops::change(call, shop, store).await?;
            call.audit::<ReplaceSettings>(shop, "").await;
        }
        if self.is_for_crawl {
            applied.recipe = apply_recipe(call, shop, self.recipe.as_ref(), earlier.recipe).await?;
        }
        if stored.as_ref() != Some(&applied) {
            ports.save_document(&key, &applied).await?;
        }
        Ok(Applied { large_losses: losses })
    }
}

/// The shop's own recipe as it is shown, if it has one.
fn own_recipe(call: &Call, shop: &Shop) -> Option<String> {
    // One that the model wrote lapses before the end of time.
    let recipe = ShopRecipe::of(call.ports(), shop, jiff::Timestamp::MAX).ok()??;
    Some(recipe.shown())
}

/// Sets the `named` recipe, or takes back the `earlier` one. Gives what is applied afterwards.
async fn apply_recipe(
    call: &Call,
    shop: &Shop,
    named: Option<&Recipe>,
    earlier: Option<String>,
) -> Result<Option<String>> {
    let takes_back = earlier.is_some() && earlier == own_recipe(call, shop);
    if named.is_none() && !takes_back {
        return Ok(None);
    }
    let set = |shop: &mut Shop| ShopRecipe::set_own(call.ports(), shop, named).is_ok();
    let changed = call.ports().update(&shop.key(), set).await?;
    Ok(changed.and_then(|shop| own_recipe(call, &shop)))
}

/// What the command line has put into a shop that has no record of it, as one from release 0.1.0.
/// That is all which the audit log shows nobody else to have touched.
async fn presumably_applied(call: &Call, shop: &Shop) -> Result<AppliedSettings> {
    let ports = call.ports();
    let recipe = own_recipe(call, shop);
    let is_untouched = shop.settings == Settings::default() && recipe.is_none();
    if is_untouched || ports.clock.since(shop.created_at) >= audit::RETENTION {
        return Ok(AppliedSettings::default());
    }
    let mut entries: Vec<AuditEntry> = ports.list(&audit::query(&shop.tenant)).await?;
    let subject = audit::subject(&shop.label());
    entries.retain(|entry| entry.actor != COMMAND_LINE && entry.subject == subject);
    let others_did = |action: String| entries.iter().any(|entry| entry.action == action);

    let mut settings = shop.settings.clone();
    if others_did(summary::<AddShop>()) || others_did(summary::<ReplaceSettings>()) {
        settings = Settings::default();
    }
    if others_did(summary::<ReplaceRules>()) {
        settings.rules.clear();
    }
    let mut applied = AppliedSettings::of(&NamedSettings::unless_default(settings));
    if !others_did(summary::<SetRecipe>()) {
        applied.recipe = recipe;
    }
    Ok(applied)
}

/// Store credentials, a Shopify signature or both. The command line tries them itself.
#[derive(Deserialize, ToSchema)]
pub struct StoreConnection {
    /// The platform's credentials.
    pub credentials: Option<Credentials>,
    /// The signature.
    #[serde(skip)]
    pub signature: Option<Signature>,
}

impl Operation for StoreConnection {
    const ROUTE: Route = Route::local(Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        if let Some(signature) = &self.signature {
            signatures::store(call, shop, signature).await?;
            call.audit::<SetSignature>(shop, "").await;
        }
        if let Some(credentials) = &self.credentials {
            connections::store(call, shop, credentials).await?;
            call.audit::<Connect>(shop, &format!("to {}", credentials.platform().title)).await;
        }
        ConnectionTrial::forget(call.ports(), &shop.id).await?;
        Ok(Done)
    }
}

/// The secret that an earlier environment gave, unless someone has set or removed it since.
fn given_earlier<T: DeserializeOwned>(call: &Call, shop: &Shop, purpose: &str) -> Option<T> {
    shop.secrets.get(purpose)?;
    call.ports().vault.open(&shop.id.0, shop.secrets.get(&from_environment(purpose))?).ok()
}

/// Apply the credentials in the environment. Without any, those of an earlier environment are taken
/// back. If they are the same as then, a token renewed since is kept.
#[derive(Deserialize, ToSchema)]
pub struct ApplyCredentials(pub Option<Credentials>);

impl Operation for ApplyCredentials {
    const ROUTE: Route = Route::local(Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        if self.0 == given_earlier(call, shop, Credentials::PURPOSE) {
            return Ok(Done);
        }
        let Some(given) = self.0 else {
            return call.perform(Disconnect {}, shop).await;
        };
        let sealed = call.ports().vault.seal(&shop.id.0, &given)?;
        call.perform(StoreConnection { credentials: Some(given), signature: None }, shop).await?;
        let marker = from_environment(Credentials::PURPOSE);
        connections::set_secret(call, shop, &marker, Some(sealed)).await.map(|()| Done)
    }
}

/// Apply the Shopify signature in the environment. Without one, that of an earlier environment is
/// taken back. One that has expired does not stop the crawl, whose report says so.
#[derive(Deserialize, ToSchema)]
pub struct ApplySignature {
    /// The signature.
    #[serde(skip)]
    pub given: Option<Signature>,
}

impl Operation for ApplySignature {
    const ROUTE: Route = Route::local(Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        if self.given == given_earlier(call, shop, Signature::PURPOSE) {
            return Ok(Done);
        }
        let Some(given) = self.given else {
            return call.perform(RemoveSignature {}, shop).await;
        };
        let sealed = call.ports().vault.seal(&shop.id.0, &given)?;
        for purpose in [Signature::PURPOSE, &from_environment(Signature::PURPOSE)] {
            connections::set_secret(call, shop, purpose, Some(sealed.clone())).await?;
        }
        ConnectionTrial::forget(call.ports(), &shop.id).await?;
        call.audit::<SetSignature>(shop, "").await;
        Ok(Done)
    }
}
