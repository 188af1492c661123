//! A shop's stored edits. An import can hold one for every offer, so they live in a blob, and a
//! record says which blob is current.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_catalog::Edit;
use stocktake_ports::{Condition, Error, Key, Result, codec::versioned};

use crate::{
    Ports,
    ids::{self, ShopId},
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

/// Changes the shop's edits atomically, drops the empty ones, and asks for a new publication.
///
/// `change` may run more than once. Check its edits with [`crate::settings::check_edit`] first.
pub async fn update(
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
