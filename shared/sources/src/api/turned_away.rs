//! Knows a Shopify shop that shows no page, so that the advice on its refusal fits.

use stocktake_pipeline::{state::CrawlState, visitor::Visitor};
use stocktake_platforms::{Credentials, Platform, StartPage};
use stocktake_ports::Result;
use stocktake_records::{
    harvest::{Harvest, Plan},
    publication,
    signature::Signature,
};

use super::keyring::stored;

/// Notes Shopify as the platform of a shop that turned the visitor away, if the refusal, the
/// shop's address, its secrets or its last crawl show that.
pub async fn recognise_shopify(visitor: &Visitor<'_>, state: &mut CrawlState) -> Result<()> {
    let (ports, shop) = (visitor.job().ports(), &visitor.job().shop);
    let (None, Some(url), Some((headers, body))) =
        (&state.plan().platform, shop.start.url(), visitor.first_refusal())
    else {
        return Ok(());
    };
    let shown = Platform::recognise(&StartPage { url, headers, body });
    let mut is_shopify = shown.first().is_some_and(|(platform, _)| platform.name == "shopify")
        || url.host_str().is_some_and(|host| host.ends_with(".myshopify.com"))
        || shop.secrets.contains_key(Signature::PURPOSE)
        || matches!(stored(ports, shop), Ok(Some(Credentials::Shopify(_))));
    if !is_shopify && let Some(current) = publication::current(ports, &shop.id).await? {
        let earlier: Option<Harvest> = ports.load_document(&current.harvest).await?;
        is_shopify = earlier.is_some_and(|harvest| harvest.plan.is_shopify());
    }
    if is_shopify {
        let plan = Plan { platform: Some("shopify".to_owned()), ..state.plan().clone() };
        state.set_plan(plan, state.rules().cloned())?;
    }
    Ok(())
}
