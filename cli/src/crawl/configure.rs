//! Stores a source as a shop, and applies to it what the settings file and the flags name.

use stocktake_extract::Recipe;
use stocktake_operations::{
    call::Call,
    topics::command_line::{ApplySettings, NamedSettings, RegisterShop},
};
use stocktake_ports::{Error, Upload};
use stocktake_records::{
    feed_login::FeedLogin, ids::ShopId, settings::SourceChoice, shop::Shop, tenant::DEFAULT_TENANT,
};
use stocktake_sources::feed::Likeness;
use url::Url;

use crate::{exit::Trouble, source::Source, terminal};

/// A feed's user and password. With several sources it would be unclear whose they are.
pub(super) fn login_from_environment(sources: usize) -> Result<Option<(String, String)>, Trouble> {
    let variable = |name| std::env::var(name).unwrap_or_default();
    match (variable("STOCKTAKE_FEED_USER"), variable("STOCKTAKE_FEED_PASSWORD")) {
        (user, password) if user.is_empty() && password.is_empty() => Ok(None),
        login if sources == 1 => Ok(Some(login)),
        _ => Err(Trouble::usage(
            "STOCKTAKE_FEED_USER and STOCKTAKE_FEED_PASSWORD are for one feed; crawl it alone.",
        )),
    }
}

/// Gives the shop as it is stored afterwards.
pub(super) async fn store(
    call: &Call,
    source: &Source,
    named: NamedSettings,
    recipe: Option<Recipe>,
    login: Option<&(String, String)>,
) -> Result<Shop, Trouble> {
    let ports = call.ports();
    let mut typed = Shop::new(DEFAULT_TENANT, source.start.clone(), ports.clock.now());
    call.perform(RegisterShop {}, &typed).await?;
    if let Some(file) = &source.file {
        ports.blobs.put(&Shop::upload_key(&typed.id), Upload::File(file.clone())).await?;
    }
    let settings =
        apply(call, source, &typed.id, ApplySettings { named, recipe, is_for_crawl: true })
            .await?
            .settings;

    let is_feed = |url: &&Url| {
        settings.crawl.source == SourceChoice::Feed || Likeness::of(url) > Likeness::None
    };
    let feed = settings.import.url.as_ref().or(source.start.url().filter(is_feed));
    if let Some((url, (user, password))) = feed.zip(login) {
        FeedLogin::new(url, user, password).seal_into(ports, &mut typed)?;
    }
    if let Some((url, login)) = source.start.url().zip(source.login.as_ref()) {
        FeedLogin::from_address(url, login).seal_into(ports, &mut typed)?;
    }
    if !typed.secrets.is_empty() {
        call.perform(RegisterShop {}, &typed).await?;
    }
    stored(call, &typed.id).await
}

/// Applies settings to a stored shop, and warns if they take much out of a feed.
pub(crate) async fn apply(
    call: &Call,
    source: &Source,
    shop: &ShopId,
    settings: ApplySettings,
) -> Result<Shop, Trouble> {
    let applied = call.perform(settings, &stored(call, shop).await?).await?;
    for loss in applied.large_losses {
        terminal::tell(&format!("{}: the rules or edits have changed. {loss}", source.label));
    }
    stored(call, shop).await
}

async fn stored(call: &Call, shop: &ShopId) -> Result<Shop, Trouble> {
    Ok(call.ports().shop(shop).await?.ok_or_else(|| Error::Missing(format!("shop {shop}")))?)
}
