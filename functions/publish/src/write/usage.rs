//! Notes which pictures and category paths a publication has.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

use stocktake_catalog::{
    Identity, Offer, PictureContent,
    settings::{CategoryMap, CategoryName},
};
use stocktake_ports::{Result, codec};
use stocktake_records::{publication::PictureLog, report::Report};

const NAMED: usize = 20;

pub(super) struct Usage<'a> {
    file: PathBuf,
    known: &'a PictureLog,
    /// Those of the known pictures that an offer has as its main one.
    in_use: PictureLog,
    categories: &'a BTreeMap<String, CategoryName>,
    paths: BTreeSet<Vec<String>>,
}

impl<'a> Usage<'a> {
    pub(super) fn new(
        folder: &Path,
        categories: &'a BTreeMap<String, CategoryName>,
        known: &'a PictureLog,
    ) -> Self {
        let file = folder.join(PictureLog::FILE);
        Self { file, known, in_use: PictureLog::default(), categories, paths: BTreeSet::new() }
    }

    pub(super) fn note(&mut self, offer: &Offer) {
        if let Some(key) = offer.images.first().map(|main| Identity::hash(main))
            && let Some(&checked) = self.known.pictures.get(&key)
        {
            self.in_use.pictures.insert(key, checked);
        }
        if !self.categories.is_empty() && !self.paths.contains(&offer.category) {
            self.paths.insert(offer.category.clone());
        }
    }

    /// Passes the pictures on to the next publication, and fills in the report.
    pub(super) fn finish(self, report: &mut Report) -> Result<()> {
        let pictures = self.in_use.pictures.values();
        report.pictures_checked =
            pictures.filter(|it| it.picture.content != PictureContent::Unknown).count() as u64;
        let unused = CategoryMap::unused(self.categories, &Vec::from_iter(self.paths));
        report.unused_categories = unused.into_iter().take(NAMED).map(str::to_owned).collect();
        if !self.in_use.pictures.is_empty() {
            fs::write(self.file, codec::encode(&self.in_use)?)?;
        }
        Ok(())
    }
}
