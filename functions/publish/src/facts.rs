//! Gathers what the channels' checks need to know of the catalog as a whole.

use stocktake_catalog::{
    Country, Edit, Offer, Wording,
    settings::{CatalogFacts, CategoryMap},
};
use stocktake_records::{publication::PictureLog, report::Report};
use url::Url;

use crate::{draft::Basis, tailoring::Tailoring};

/// The GTINs that the next catalog will have.
#[derive(Default)]
pub(crate) struct Gtins(Vec<u64>);

impl Gtins {
    /// Takes note of an offer as the shop gives it.
    pub(crate) fn note(&mut self, offer: &Offer, tailoring: &Tailoring<'_>) {
        let edits = tailoring.edits_of(&offer.id);
        if !edits.iter().any(|edit| edit.exclude) {
            self.0.extend(CatalogFacts::gtin_key(&Edit::apply_all(&edits, offer)));
        }
    }
}

/// The country of sale, for the shop at `home`.
pub(crate) fn country(basis: &Basis, report: &Report, home: &str) -> Option<Country> {
    let settings = &basis.shop.settings;
    let currency = report.currency.or(settings.feeds.currency);
    let of_shop =
        || Country::of_shop(Url::parse(home).ok().as_ref(), report.language.as_deref(), currency);
    let first_shipped_to = settings.shipping.first().map(|shipping| shipping.country);
    settings.feeds.country.or_else(of_shop).or(first_shipped_to)
}

pub(crate) fn gather(
    basis: &Basis,
    report: &Report,
    gtins: Gtins,
    log: &PictureLog,
) -> CatalogFacts {
    CatalogFacts {
        now: basis.now,
        wording: Wording::of_market(report.language.as_deref(), report.country),
        categories: CategoryMap::new(&basis.shop.settings.categories),
        shared_gtins: CatalogFacts::repeated(gtins.0),
        links_miss_market: report.links_miss_market,
        pictures: log.pictures.iter().map(|(&key, checked)| (key, checked.picture)).collect(),
    }
}
