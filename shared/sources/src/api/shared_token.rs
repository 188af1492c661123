//! Shopify keeps one refresh token for each app and store. A tenant's shops that are addresses of
//! one store therefore share it, and whichever gets a new one passes it on to the others.

use stocktake_platforms::Credentials;
use stocktake_ports::Result;
use stocktake_records::{Ports, shop::Shop, store::Record};

use super::keyring::stored;

/// Passes on the token that a shop was just connected with.
pub async fn pass_on_token(ports: &Ports, shop: &Shop) -> Result<()> {
    match stored(ports, shop) {
        Ok(Some(own)) if !own.is_due(ports.clock.now()) => pass_on(ports, &shop.tenant, &own).await,
        _ => Ok(()),
    }
}

/// Gives `newest` to each of a tenant's shops that holds an earlier issue of the same token.
pub(super) async fn pass_on(ports: &Ports, tenant: &str, newest: &Credentials) -> Result<()> {
    if !newest.is_shared() {
        return Ok(());
    }
    let is_behind =
        |shop: &Shop| matches!(stored(ports, shop), Ok(Some(own)) if newest.supersede(&own));
    let shops: Vec<Shop> = ports.list(&Shop::query(Some(tenant))).await?;
    for shop in shops {
        if shop.tenant != tenant || !is_behind(&shop) {
            continue;
        }
        let sealed = ports.vault.seal(&shop.id.0, newest)?;
        let replace = |shop: &mut Shop| {
            is_behind(shop)
                && shop.secrets.insert(Credentials::PURPOSE.into(), sealed.clone()).is_some()
        };
        ports.update(&shop.key(), replace).await?;
    }
    Ok(())
}

/// The token that was passed on to a shop since it `held` an earlier one, if any was.
pub(super) async fn passed_on(
    ports: &Ports,
    shop: &Shop,
    held: &Credentials,
) -> Result<Option<Credentials>> {
    if !held.is_shared() {
        return Ok(None);
    }
    let current = ports.shop(&shop.id).await?.and_then(|shop| stored(ports, &shop).ok()?);
    Ok(current.filter(|current| current.supersede(held)))
}
