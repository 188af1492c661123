//! A shop's stored edits. An import can hold one for every offer, so they live in a blob, and a
//! record says which blob is current.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_catalog::Edit;
use stocktake_ports::{Condition, Error, Key, Result, codec::versioned};

use crate::{
    Ports,
    ids::{self, ShopId},
    market,
    message::{Job, Message},
    shop::Shop,
    store::Record,
};

/// The most offers of one shop that can have an edit.
pub const MAX_EDITS: usize = 200_000;
const TRIES: u32 = 20;

/// Edits by offer id.
pub type Edits = BTreeMap<String, Edit>;

#[derive(Serialize, Deserialize)]
struct Pointer {
    shop: ShopId,
    blob: String,
}

versioned!(Pointer as edits_pointer, format 1);

impl Record for Pointer {
    fn key(&self) -> Key {
        key_of(&self.shop)
    }
}

fn key_of(shop: &ShopId) -> Key {
    Key::new(Shop::partition(shop), "edits")
}

/// A text that changes whenever the shop's edits do.
pub(crate) async fn version(ports: &Ports, shop: &ShopId) -> Result<Option<String>> {
    Ok(ports.load::<Pointer>(&key_of(shop)).await?.map(|pointer| pointer.blob))
}

/// The shop's edits.
pub async fn load(ports: &Ports, shop: &ShopId) -> Result<Edits> {
    Ok(read(ports, shop).await?.0)
}

/// The shop's stored edits, on top of those that its other markets' settings make for all markets.
pub async fn in_effect(ports: &Ports, shop: &Shop) -> Result<Edits> {
    let mut edits = load(ports, &shop.id).await?;
    for (id, shared) in in_other_markets_settings(ports, shop).await? {
        let edit = edits.entry(id).or_default();
        if edit.language_free().is_empty() {
            edit.take_language_free(&shared);
        }
    }
    Ok(edits)
}

/// The language-free parts of the other markets' `[edits]`, unless the shop's own have any.
pub(crate) async fn in_other_markets_settings(ports: &Ports, shop: &Shop) -> Result<Edits> {
    let mut shared = Edits::new();
    for other in market::others(ports, shop).await?.iter().rev() {
        shared.extend(language_free(&other.settings.edits));
    }
    let own = language_free(&shop.settings.edits);
    shared.retain(|id, _| !own.contains_key(id));
    Ok(shared)
}

fn language_free(edits: &Edits) -> Edits {
    let parts = edits.iter().map(|(id, edit)| (id.clone(), edit.language_free()));
    parts.filter(|(_, part)| !part.is_empty()).collect()
}

async fn set_language_free(ports: &Ports, shop: &ShopId, parts: &Edits) -> Result<()> {
    if parts.is_empty() {
        return Ok(());
    }
    let set = |edits: &mut Edits| {
        for (id, part) in parts {
            edits.entry(id.clone()).or_default().take_language_free(part);
        }
    };
    update_one(ports, shop, set).await
}

/// Gives a new market the language-free edits of the `others`, and them those that only it has.
pub(crate) async fn exchange_shared(ports: &Ports, market: &ShopId, others: &[Shop]) -> Result<()> {
    let Some(first) = others.iter().find(|other| other.id != *market) else { return Ok(()) };
    let theirs = language_free(&load(ports, &first.id).await?);
    let mut own = language_free(&load(ports, market).await?);
    own.retain(|id, _| !theirs.contains_key(id));
    for other in others {
        set_language_free(ports, &other.id, &own).await?;
    }
    set_language_free(ports, market, &theirs).await
}

/// The edits, their blob, and the condition for replacing them.
async fn read(ports: &Ports, shop: &ShopId) -> Result<(Edits, Option<String>, Condition)> {
    for _ in 0..TRIES {
        let Some(stored) = ports.load_stored::<Pointer>(&key_of(shop)).await? else {
            return Ok((Edits::new(), None, Condition::Absent));
        };
        // The blob is gone if a writer replaced it since the pointer was read.
        if let Some(edits) = ports.load_document(&stored.value.blob).await? {
            return Ok((edits, Some(stored.value.blob), Condition::Unchanged(stored.revision)));
        }
    }
    Err(Error::Missing(format!("the file of shop {shop}'s edits")))
}

/// Changes the shop's edits atomically, drops the empty ones, and asks for a new publication. What
/// it changes of their language-free parts also changes in the shop's other markets.
///
/// `change` may run more than once. Check its edits with [`crate::settings::check_edit`] first.
pub async fn update(
    ports: &Ports,
    shop: &ShopId,
    mut change: impl FnMut(&mut Edits) + Send,
) -> Result<()> {
    let others = match ports.shop(shop).await? {
        Some(shop) => market::others(ports, &shop).await?,
        None => Vec::new(),
    };
    // The others come first. If this is cut off and repeated, the change still shows in our own.
    if !others.is_empty() {
        let mut edits = load(ports, shop).await?;
        let before = language_free(&edits);
        change(&mut edits);
        let after = language_free(&edits);
        let changed =
            before.keys().chain(after.keys()).filter(|id| before.get(*id) != after.get(*id));
        let parts: Edits =
            changed.map(|id| (id.clone(), after.get(id).cloned().unwrap_or_default())).collect();
        for other in &others {
            set_language_free(ports, &other.id, &parts).await?;
        }
    }
    update_one(ports, shop, change).await
}

async fn update_one(
    ports: &Ports,
    shop: &ShopId,
    mut change: impl FnMut(&mut Edits) + Send,
) -> Result<()> {
    for _ in 0..TRIES {
        let (mut edits, replaced, condition) = read(ports, shop).await?;
        change(&mut edits);
        edits.retain(|_, edit| !edit.is_empty());
        if edits.len() > MAX_EDITS {
            return Err(Error::Limit { what: "the number of edits", limit: MAX_EDITS as u64 });
        }
        let blob = format!("{}edits/{}", Shop::blob_prefix(shop), ids::token(8));
        ports.save_document(&blob, &edits).await?;
        let pointer = Pointer { shop: shop.clone(), blob };
        if ports.put_if(&pointer, condition).await?.is_some() {
            ports.send(&Message::new(shop.clone(), Job::Republish)).await?;
            if let Some(replaced) = replaced {
                ports.blobs.delete(&replaced).await?;
            }
            return Ok(());
        }
        ports.blobs.delete(&pointer.blob).await?;
    }
    Err(Error::Contended(format!("shop {shop}'s edits")))
}
