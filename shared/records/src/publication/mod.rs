//! A shop's publications. Each is a complete set of files, and becomes current through a single
//! conditional write, so a reader never sees a mix of two.

mod browse;
mod chunks;
mod entry;
mod list;
mod pictures;
mod preview;

use std::collections::BTreeMap;

pub use browse::{OfferFilter, OfferPage, changes, offer, offers};
pub use chunks::{CatalogReader, CatalogWriter, read_chunk};
pub use entry::{Entry, Finding, Held, PagePlace};
use jiff::Timestamp;
pub use list::{
    Acceptance, LastCrawl, Point, PublicationList, accept_hold, accept_seen_hold, current, history,
    list, prune, reopen_restored, restore,
};
pub use pictures::{CheckedPicture, PictureLog};
pub use preview::{FeedLoss, Preview, PreviewRow, preview, sample};
use serde::{Deserialize, Serialize};
pub use stocktake_catalog::FileName;
use stocktake_catalog::settings::{FeedTerms, IdealoSettings, Shipping, UnknownStock};
use stocktake_catalog::{ChangeCounts, Channel, Currency, Hold};
use stocktake_ports::{Error, Result};
use utoipa::ToSchema;

use crate::{
    Ports,
    ids::{CrawlId, ShopId},
    report::{Readiness, Report},
    settings::{FeedSettings, Settings},
    shop::Shop,
};

/// A stored file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct FileInfo {
    /// Its size in bytes.
    pub size: u64,
    /// A hash of its content, in hex and without quotes. Equal files have equal hashes.
    pub etag: String,
}

/// One version of a shop's catalog and feeds.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Publication {
    /// Its number, counted from 1 per shop.
    pub number: u64,
    /// What the keys of its blobs start with.
    pub folder: String,
    /// When it became current.
    pub at: Timestamp,
    /// The crawl that its offers come from.
    pub crawl: CrawlId,
    /// The blob of that crawl's harvest, from which an accepted hold is published.
    pub harvest: String,
    /// Why it was made.
    pub occasion: Occasion,
    /// The offers in its catalog.
    pub offers: u64,
    /// How many of them keep older values.
    pub stale: u64,
    /// Their currency.
    pub currency: Option<Currency>,
    /// How it differs from the publication that it was merged from.
    pub changes: ChangeCounts,
    /// Its feeds.
    pub feeds: BTreeMap<Channel, Readiness>,
    /// Its files.
    pub files: BTreeMap<FileName, FileInfo>,
    /// The changes that it keeps back.
    pub hold: Option<Hold>,
    /// The terms that its idealo feed was written with.
    pub idealo: Option<IdealoSettings>,
    /// The header of that feed, which later publications only add to.
    #[serde(default)]
    pub idealo_columns: Vec<String>,
    /// A hash of the settings, rules and edits that it was written with.
    pub inputs: String,
    /// The shipping to the country of sale that its idealo feed was written with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub home_shipping: Option<Shipping>,
    /// The parameters that idealo's links were written with.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub link_parameters: BTreeMap<Channel, String>,
    /// The version of the page reader that its crawl used; 0 if that was not noted.
    #[serde(default)]
    pub reader: u32,
    /// Its custom feeds and its gzipped files, by their names.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub more_files: BTreeMap<String, FileInfo>,
}

/// Why a publication was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Occasion {
    /// A crawl ended.
    Crawl,
    /// A crawl has its catalog, and goes on to fill in what that lacks.
    Interim,
    /// Edits, rules or settings changed.
    Edit,
    /// Someone accepted a held change.
    Accepted,
    /// Someone restored an earlier publication, whose files it shares.
    Restored {
        /// That publication's number.
        from: u64,
    },
}

impl Publication {
    /// What the folders of a shop's publications start with.
    pub fn prefix(shop: &ShopId) -> String {
        Shop::blob_prefix(shop) + "publications/"
    }

    /// A folder that no other attempt at publication `number` uses.
    pub fn new_folder(shop: &ShopId, number: u64) -> String {
        format!("{}{number}-{}/", Self::prefix(shop), crate::ids::token(6))
    }

    /// The blob that holds one of its files.
    pub fn key(&self, file: FileName) -> String {
        format!("{}{}", self.folder, file.as_str())
    }

    /// The file of this name, of whatever kind, with the blob that holds it.
    pub fn file(&self, name: &str) -> Option<(String, &FileInfo)> {
        let info = match FileName::parse(name) {
            Some(built_in) => self.files.get(&built_in),
            None => self.more_files.get(name),
        };
        Some((format!("{}{name}", self.folder), info?))
    }

    /// The blob that holds its report as a document.
    pub fn report_key(&self) -> String {
        format!("{}report", self.folder)
    }

    /// Its report, with the problems by cause and their fixes.
    pub async fn report(&self, ports: &Ports) -> Result<Report> {
        let key = self.report_key();
        ports.load_document(&key).await?.ok_or(Error::Missing(key))
    }

    /// Whether both keep back the same changes of the same crawl, as after an edit.
    fn holds_the_same_as(&self, other: &Self) -> bool {
        match (&self.hold, &other.hold) {
            (Some(own), Some(others)) => {
                self.harvest == other.harvest && own.suspects == others.suspects
            }
            _ => false,
        }
    }

    /// The terms that its idealo feed was written with, if it has one. It has already left out what
    /// the setting for unknown stock excludes.
    pub fn idealo_terms(&self) -> Option<FeedTerms<'_>> {
        Some(FeedTerms {
            idealo: Some(self.idealo.as_ref()?),
            shipping: self.home_shipping.as_slice(),
            link_parameters: Some(&self.link_parameters),
            ..FeedTerms::default()
        })
    }

    /// Streams its catalog, in the order of the ids.
    pub fn catalog(&self, ports: &Ports) -> CatalogReader {
        CatalogReader::new(ports, self)
    }
}

/// A hash of the settings, rules and edits that a publication would be written with now.
pub async fn inputs(ports: &Ports, shop: &Shop) -> Result<String> {
    let settings = &shop.settings;
    let edits = crate::edits::version(ports, &shop.id).await?;
    // Settings that release 0.1.0 lacked count only once they are set, so that what it has
    // published is not taken to be outdated.
    let FeedSettings { unknown_stock, stale_days, currency, keep_publications, .. } =
        settings.feeds;
    let feeds = FirstFeedSettings { unknown_stock, stale_days, currency, keep_publications };
    let mut inputs =
        serde_json::to_vec(&(feeds, &settings.idealo, &settings.rules, &settings.edits, edits))?;
    let later = later_inputs(settings);
    if later != later_inputs(&Settings::default()) {
        serde_json::to_writer(&mut inputs, &later)?;
    }
    let shared = crate::edits::in_other_markets_settings(ports, shop).await?;
    if !shared.is_empty() {
        serde_json::to_writer(&mut inputs, &shared)?;
    }
    Ok(format!("{:032x}", xxhash_rust::xxh3::xxh3_128(&inputs)))
}

/// `[feeds]` as release 0.1.0 hashed it.
#[derive(Serialize)]
struct FirstFeedSettings {
    unknown_stock: UnknownStock,
    stale_days: u32,
    currency: Option<Currency>,
    keep_publications: u32,
}

fn later_inputs(settings: &Settings) -> serde_json::Value {
    serde_json::json!([
        settings.feeds.country,
        settings.feeds.shipping_in_account,
        settings.shipping,
        settings.categories,
        settings.link_parameters,
        settings.feeds.extra,
        settings.feeds.seller_name,
        settings.feeds.gzip,
        settings.custom_feeds,
    ])
}

/// Whether a publication lacks a change to the shop's settings, rules or edits. A restored one
/// never does: it stands as it was until the next crawl or change.
pub async fn is_outdated(ports: &Ports, shop: &Shop, publication: &Publication) -> Result<bool> {
    Ok(publication.inputs != inputs(ports, shop).await?)
}
