//! Notes which pictures a publication has, and which settings fit none of its offers.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use stocktake_catalog::{Currency, Identity, Offer, PictureContent, settings::CategoryMap};
use stocktake_ports::{Result, codec};
use stocktake_records::{publication::PictureLog, report::Report, settings::Settings};

const NAMED: usize = 20;

pub(super) struct Usage<'a> {
    file: PathBuf,
    known: &'a PictureLog,
    /// Those of the known pictures that an offer has as its main one.
    in_use: PictureLog,
    settings: &'a Settings,
    paths: BTreeSet<Vec<String>>,
    currency: Option<Currency>,
}

impl<'a> Usage<'a> {
    pub(super) fn new(folder: &Path, settings: &'a Settings, known: &'a PictureLog) -> Self {
        let file = folder.join(PictureLog::FILE);
        Self {
            file,
            known,
            in_use: PictureLog::default(),
            settings,
            paths: BTreeSet::new(),
            currency: None,
        }
    }

    pub(super) fn note(&mut self, offer: &Offer) {
        if let Some(key) = offer.images.first().map(|main| Identity::hash(main))
            && let Some(&checked) = self.known.pictures.get(&key)
        {
            self.in_use.pictures.insert(key, checked);
        }
        self.currency = self.currency.or(offer.currency);
        if !self.settings.categories.is_empty() && !self.paths.contains(&offer.category) {
            self.paths.insert(offer.category.clone());
        }
    }

    /// Passes the pictures on to the next publication, and fills in the report.
    pub(super) fn finish(self, report: &mut Report) -> Result<()> {
        let pictures = self.in_use.pictures.values();
        report.pictures_checked =
            pictures.filter(|it| it.picture.content != PictureContent::Unknown).count() as u64;
        let unused = CategoryMap::unused(&self.settings.categories, &Vec::from_iter(self.paths));
        report.unused_categories = unused.into_iter().take(NAMED).map(str::to_owned).collect();
        for shipping in &self.settings.shipping {
            if let (Some(named), Some(own)) = (shipping.currency, self.currency)
                && named != own
            {
                let remark = format!(
                    "The cost of shipping to {} is in {named} and the offers are in {own}, so it \
                     is left out. Give it in {own}.",
                    shipping.country
                );
                if !report.remarks.contains(&remark) {
                    report.remarks.push(remark);
                }
            }
        }
        if !self.in_use.pictures.is_empty() {
            fs::write(self.file, codec::encode(&self.in_use)?)?;
        }
        Ok(())
    }
}
