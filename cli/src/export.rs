//! Copies a shop's files out of the state folder, so that no reader ever sees half of one.

use std::{
    collections::BTreeSet,
    io,
    path::{Path, PathBuf},
};

use stocktake_ports::BlobReader;
use stocktake_records::{
    Ports,
    crawl::{Crawl, Verdict},
    publication::{self, FileName, Occasion, Publication},
    report::{CrawlFile, Report},
    shop::Shop,
};
use tokio::{
    fs,
    io::{AsyncWriteExt, BufReader},
};

/// How the names of files end that are still being written.
const UNFINISHED: &str = ".stocktake-part";
/// The folder for the sample page of each group of failures.
pub(crate) const SAMPLES: &str = "failed-pages";

/// Why a shop's files could not be written. Those that were there are still whole.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ExportError {
    #[error("Cannot write to {}: {cause}. Name another folder with --out.", folder.display())]
    Folder { folder: PathBuf, cause: io::Error },
    #[error("Cannot read the published files: {0}.")]
    State(#[from] stocktake_ports::Error),
}

/// Writes the files of a crawl that has ended into the shop's `folder`, and gives its report.
///
/// `report.json` and `pages.csv` are always written; the feeds only if the crawl did not fail.
pub(crate) async fn export(
    ports: &Ports,
    shop: &Shop,
    crawl: &Crawl,
    folder: &Path,
) -> Result<Report, ExportError> {
    let missing = || stocktake_ports::Error::Missing(format!("the report of crawl {}", crawl.id));
    let report = Report::of_crawl(ports, crawl).await?.ok_or_else(missing)?;
    let mut files = Files::begin(folder).await?;
    if report.verdict != Verdict::Failed
        && let Some(current) = publication::current(ports, &shop.id).await?
    {
        files.add_feeds(ports, shop, &current).await?;
    }
    for file in [CrawlFile::Pages, CrawlFile::Report] {
        files.add(file.name(), file.open(ports, crawl).await?.ok_or_else(missing)?).await?;
    }
    files.finish().await?;
    export_samples(ports, &report, &folder.join(SAMPLES)).await?;
    Ok(report)
}

/// Writes a publication's files into the shop's `folder`: its report only if that describes the
/// end of the latest crawl.
pub(crate) async fn export_publication(
    ports: &Ports,
    shop: &Shop,
    publication: &Publication,
    folder: &Path,
) -> Result<(), ExportError> {
    let mut files = Files::begin(folder).await?;
    files.add_feeds(ports, shop, publication).await?;
    if publication.occasion != Occasion::Interim
        && shop.latest_crawl.as_ref() == Some(&publication.crawl)
        && let Some(report) = ports.blobs.get(&publication.key(FileName::Report)).await?
    {
        files.add(FileName::Report.as_str(), report).await?;
    }
    files.finish().await
}

/// Samples are named `.txt`, so that opening one does not run the shop's scripts.
async fn export_samples(ports: &Ports, report: &Report, folder: &Path) -> Result<(), ExportError> {
    let earlier = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|file| file.path());
    for sample in earlier.filter(|path| path.to_string_lossy().ends_with(".html.txt")) {
        fs::remove_file(sample).await.ok();
    }
    fs::remove_dir(folder).await.ok();
    for (group, number) in report.failure_groups.iter().zip(1..) {
        if let Some(key) = &group.sample
            && let Some(page) = ports.blobs.get(key).await?
        {
            let mut files = Files::begin(folder).await?;
            files.add(&format!("{number}-{}.html.txt", group.failure.kind), page).await?;
            files.finish().await?;
        }
    }
    Ok(())
}

/// Files that are all written aside first, and then take their places.
pub(crate) struct Files<'a> {
    folder: &'a Path,
    /// Each file's passing and final name.
    written: Vec<(PathBuf, PathBuf)>,
    obsolete: Vec<PathBuf>,
}

impl<'a> Files<'a> {
    pub(crate) async fn begin(folder: &'a Path) -> Result<Self, ExportError> {
        let files = Self { folder, written: Vec::new(), obsolete: Vec::new() };
        fs::create_dir_all(folder).await.map_err(|cause| files.failed(cause))?;
        let present = std::fs::read_dir(folder).into_iter().flatten().flatten();
        for left_over in present.filter(|it| it.file_name().to_string_lossy().ends_with(UNFINISHED))
        {
            fs::remove_file(left_over.path()).await.ok();
        }
        Ok(files)
    }

    async fn add_feeds(
        &mut self,
        ports: &Ports,
        shop: &Shop,
        from: &Publication,
    ) -> Result<(), ExportError> {
        let kept = publication::list(ports, &shop.id).await?;
        let built_in = FileName::all().filter(|file| *file != FileName::Report);
        let built_in = built_in.map(|file| -> &str { file.as_str() });
        let others = kept.iter().chain([from]).flat_map(|it| it.more_files.keys());
        let names: BTreeSet<&str> = built_in.chain(others.map(String::as_str)).collect();
        for name in names {
            if let Some((key, _)) = from.file(name) {
                let content = ports.blobs.get(&key).await?;
                self.add(name, content.ok_or(stocktake_ports::Error::Missing(key))?).await?;
            } else {
                self.drop_old(name);
            }
            // Another state folder may have written this one.
            if from.file(&format!("{name}.gz")).is_none() {
                self.drop_old(&format!("{name}.gz"));
            }
        }
        Ok(())
    }

    /// A feed that is no longer written would go on showing old prices.
    pub(crate) fn drop_old(&mut self, name: &str) {
        self.obsolete.push(self.folder.join(name));
    }

    pub(crate) async fn add(&mut self, name: &str, content: BlobReader) -> Result<(), ExportError> {
        let aside = self.folder.join(format!(".{name}.{}{UNFINISHED}", std::process::id()));
        self.written.push((aside.clone(), self.folder.join(name)));
        let copy = async {
            let mut file = fs::File::create(aside).await?;
            tokio::io::copy_buf(&mut BufReader::with_capacity(1 << 20, content), &mut file).await?;
            file.flush().await?;
            file.sync_data().await
        };
        copy.await.map_err(|cause| self.failed(cause))
    }

    pub(crate) async fn finish(self) -> Result<(), ExportError> {
        for (aside, place) in &self.written {
            fs::rename(aside, place).await.map_err(|cause| self.failed(cause))?;
        }
        for file in &self.obsolete {
            fs::remove_file(file).await.ok();
        }
        Ok(())
    }

    fn failed(&self, cause: io::Error) -> ExportError {
        ExportError::Folder { folder: self.folder.to_owned(), cause }
    }
}

impl Drop for Files<'_> {
    fn drop(&mut self) {
        for (aside, _) in &self.written {
            std::fs::remove_file(aside).ok();
        }
    }
}
