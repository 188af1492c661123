//! Which stored shops are markets of one shop.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Result, codec::versioned};

use crate::{Ports, edits, ids::ShopId, shop::Shop, store::Record};

/// No publication outlasts its function.
const LEASE: Duration = Duration::from_mins(15);

/// The markets of one shop. It is apart from them all, so that any of them can be deleted.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct MarketGroup {
    id: String,
    /// The markets, in the order in which they were added.
    members: Vec<ShopId>,
    /// The market that is publishing a crawl, and until when at most.
    #[serde(default)]
    naming: Option<(ShopId, Timestamp)>,
}

versioned!(MarketGroup as market_group, format 1);

impl MarketGroup {
    /// The most markets of one shop. A publication reads the catalogs of them all.
    pub const MOST: usize = 30;
}

impl Record for MarketGroup {
    fn key(&self) -> Key {
        key_of(&self.id)
    }
}

fn key_of(group: &str) -> Key {
    Key::new("market-groups", group)
}

/// All markets of the shop that `shop` is a market of, itself among them.
pub(super) async fn members(ports: &Ports, shop: &Shop) -> Result<Vec<Shop>> {
    let group: Option<MarketGroup> = match &shop.market_group {
        Some(group) => ports.load(&key_of(group)).await?,
        None => None,
    };
    let Some(group) = group.filter(|group| group.members.contains(&shop.id)) else {
        return Ok(vec![shop.clone()]);
    };
    let loads = group.members.iter().map(|id| ports.shop(id));
    Ok(futures_util::future::try_join_all(loads).await?.into_iter().flatten().collect())
}

/// A shop's other markets, the first one first.
pub async fn others(ports: &Ports, shop: &Shop) -> Result<Vec<Shop>> {
    let mut members = members(ports, shop).await?;
    members.retain(|member| member.id != shop.id);
    Ok(members)
}

/// What came of making a shop a market of another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Joining {
    /// It is one now, or was before.
    Joined,
    /// It has other markets, to which the other shop does not belong.
    InOtherGroup,
    /// The other shop has [`MarketGroup::MOST`] markets.
    Full,
}

/// Makes `market` a market of the same shop as `first`. It takes over the edits that hold for all.
pub async fn join(ports: &Ports, market: &Shop, first: &Shop) -> Result<Joining> {
    // A deleted shop can be added again under its old id, but not with its old time.
    let new_id = || format!("{}-{:x}", first.id, first.created_at.as_millisecond());
    let id = first.market_group.clone().unwrap_or_else(new_id);
    if market.market_group.as_ref() == Some(&id) {
        return Ok(Joining::Joined);
    }
    if !others(ports, market).await?.is_empty() {
        return Ok(Joining::InOtherGroup);
    }
    let add = |stored: Option<MarketGroup>| {
        let mut group =
            stored.unwrap_or(MarketGroup { id: id.clone(), members: Vec::new(), naming: None });
        for member in [&first.id, &market.id] {
            if !group.members.contains(member) {
                group.members.push(member.clone());
            }
        }
        Some(group).filter(|group| group.members.len() <= MarketGroup::MOST)
    };
    let group = ports.upsert(&key_of(&id), add).await?;
    if group.is_none_or(|group| !group.members.contains(&market.id)) {
        return Ok(Joining::Full);
    }
    edits::exchange_shared(ports, &market.id, &members(ports, first).await?).await?;
    // The new market's record comes last, so that a join that was cut off is done again in full.
    for member in [first, market] {
        let mark = |shop: &mut Shop| shop.market_group.replace(id.clone()).as_ref() != Some(&id);
        ports.update(&member.key(), mark).await?;
    }
    Ok(Joining::Joined)
}

/// Makes a market a shop of its own. Its ids and edits stay.
pub async fn leave(ports: &Ports, shop: &Shop) -> Result<()> {
    let Some(id) = &shop.market_group else { return Ok(()) };
    let remove = |group: &mut MarketGroup| {
        group.members.retain(|member| *member != shop.id);
        true
    };
    let left = ports.update(&key_of(id), remove).await?.map(|group| group.members);
    let mut alone = vec![shop.id.clone()];
    if let Some(last) = left.filter(|members| members.len() < 2) {
        alone.extend(last);
        ports.table.delete(&key_of(id)).await?;
    }
    for id in alone {
        let unmark = |shop: &mut Shop| shop.market_group.take().is_some();
        ports.update(&Shop::key_of(&id), unmark).await?;
    }
    Ok(())
}

/// The right to give new offers their ids. A shop's markets have it one at a time, so that each
/// finds the ids that the others have given.
pub struct NamingLease {
    group: Option<String>,
    holder: ShopId,
}

impl NamingLease {
    /// `None` while another market has it. A shop with one market always gets it.
    pub async fn take(ports: &Ports, shop: &Shop) -> Result<Option<Self>> {
        let lease = Self { group: shop.market_group.clone(), holder: shop.id.clone() };
        let Some(id) = &lease.group else { return Ok(Some(lease)) };
        let now = ports.clock.now();
        let is_held = |group: &MarketGroup| match &group.naming {
            Some((holder, until)) => {
                *holder != shop.id && *until > now && group.members.contains(holder)
            }
            None => false,
        };
        let take = |group: &mut MarketGroup| {
            let is_free = !is_held(group);
            if is_free {
                group.naming = Some((shop.id.clone(), ports.clock.after(LEASE)));
            }
            is_free
        };
        let group = ports.update(&key_of(id), take).await?;
        Ok(if group.as_ref().is_some_and(is_held) { None } else { Some(lease) })
    }

    /// Lets the next market have it.
    pub async fn release(self, ports: &Ports) -> Result<()> {
        let Some(id) = &self.group else { return Ok(()) };
        let free = |group: &mut MarketGroup| {
            group.naming.take_if(|(holder, _)| *holder == self.holder).is_some()
        };
        ports.update(&key_of(id), free).await.map(drop)
    }
}
