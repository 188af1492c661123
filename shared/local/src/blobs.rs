//! The blob store port on files.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use async_trait::async_trait;
use jiff::Timestamp;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use stocktake_ports::{BlobInfo, BlobReader, Blobs, Error, Result, Upload};

/// A folder's name has no dot and a file's ends in [`SUFFIX`]. So no key leads out of the store,
/// and `a` and `a/b` can both be keys, as in S3.
const FOLDER: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');
const FILE: &AsciiSet = &FOLDER.remove(b'.');
const SUFFIX: &str = ".blob";
/// Stands for the folder between two slashes.
const NAMELESS: &str = "%";

#[derive(Clone)]
pub(crate) struct FileBlobs {
    root: PathBuf,
    /// Where a blob is written before it is renamed into place.
    aside: PathBuf,
}

impl FileBlobs {
    pub(crate) fn open(dir: &Path) -> io::Result<Self> {
        let blobs = Self { root: dir.join("blobs"), aside: dir.join("unfinished") };
        fs::create_dir_all(&blobs.root)?;
        fs::create_dir_all(&blobs.aside)?;
        Ok(blobs)
    }

    /// Deletes what killed processes left half written.
    pub(crate) async fn delete_unfinished(&self) -> Result<()> {
        self.work("tidy the state folder", |blobs| {
            for entry in fs::read_dir(&blobs.aside)?.flatten() {
                let age = entry.metadata().ok().and_then(|it| it.modified().ok()?.elapsed().ok());
                if age.is_some_and(|age| age > Duration::from_hours(1)) {
                    present(fs::remove_file(entry.path()))?;
                }
            }
            Ok(())
        })
        .await
    }

    /// The folder that holds a key, and the key's last part.
    fn folder<'k>(&self, key: &'k str) -> (PathBuf, &'k str) {
        let mut parts = key.split('/');
        let name = parts.next_back().unwrap_or_default();
        let mut folder = self.root.clone();
        folder.extend(parts.map(|part| match part {
            "" => NAMELESS.to_owned(),
            _ => utf8_percent_encode(part, FOLDER).to_string(),
        }));
        (folder, name)
    }

    fn file(&self, key: &str) -> PathBuf {
        let (folder, name) = self.folder(key);
        folder.join(format!("{}{SUFFIX}", utf8_percent_encode(name, FILE)))
    }

    fn write(&self, key: &str, content: Upload) -> io::Result<()> {
        let mut draft = tempfile::NamedTempFile::new_in(&self.aside)?;
        match content {
            Upload::Bytes(bytes) => draft.as_file_mut().write_all(&bytes)?,
            Upload::File(path) => drop(io::copy(&mut File::open(path)?, draft.as_file_mut())?),
        }
        // A record that names the blob must not outlast it in a power cut.
        draft.as_file().sync_data()?;
        let place = || {
            fs::create_dir_all(self.folder(key).0)?;
            fs::rename(draft.path(), self.file(key))
        };
        // A delete may take the empty folder away between those two steps.
        place().or_else(|_| place()).or_else(|_| place())?;
        draft.disable_cleanup(true);
        Ok(())
    }

    async fn work<T: Send + 'static>(
        &self,
        action: &'static str,
        work: impl FnOnce(&Self) -> io::Result<T> + Send + 'static,
    ) -> Result<T> {
        let blobs = self.clone();
        let outcome = tokio::task::spawn_blocking(move || work(&blobs)).await?;
        outcome.map_err(|error| match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                Error::port(action, format!("the disk is full: {error}"))
            }
            _ => Error::port(action, error),
        })
    }
}

/// `None` for a file that is not there, or could not be.
fn present<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::InvalidFilename) => {
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

/// Collects the blobs in `folder`, whose keys start with `stem`, that also start with `prefix`.
fn walk(folder: &Path, stem: &str, prefix: &str, found: &mut Vec<BlobInfo>) -> io::Result<()> {
    for entry in present(fs::read_dir(folder))?.into_iter().flatten() {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let key = |name: &str| format!("{stem}{}", percent_decode_str(name).decode_utf8_lossy());
        if let Some(key) = name.strip_suffix(SUFFIX).map(key) {
            if key.starts_with(prefix)
                && let Some(facts) = present(entry.metadata())?
            {
                let written_at = Timestamp::try_from(facts.modified()?).unwrap_or_default();
                found.push(BlobInfo { key, size: facts.len(), written_at });
            }
        } else if entry.file_type()?.is_dir() {
            let stem = key(if name == NAMELESS { "" } else { &name }) + "/";
            if stem.starts_with(prefix) {
                walk(&entry.path(), &stem, prefix, found)?;
            }
        }
    }
    Ok(())
}

#[async_trait]
impl Blobs for FileBlobs {
    async fn get(&self, key: &str) -> Result<Option<BlobReader>> {
        let path = self.file(key);
        let file = self.work("read from the state folder", |_| present(File::open(path))).await?;
        Ok(file.map(|file| Box::pin(tokio::fs::File::from_std(file)) as BlobReader))
    }

    async fn put(&self, key: &str, content: Upload) -> Result<()> {
        let key = key.to_owned();
        self.work("write to the state folder", move |blobs| blobs.write(&key, content)).await
    }

    async fn list(&self, prefix: &str) -> Result<Vec<BlobInfo>> {
        let prefix = prefix.to_owned();
        self.work("read from the state folder", move |blobs| {
            let (folder, name) = blobs.folder(&prefix);
            let mut found = Vec::new();
            walk(&folder, &prefix[..prefix.len() - name.len()], &prefix, &mut found)?;
            found.sort_unstable_by(|a, b| a.key.cmp(&b.key));
            Ok(found)
        })
        .await
    }

    async fn delete(&self, key: &str) -> Result<()> {
        let path = self.file(key);
        self.work("delete from the state folder", move |blobs| {
            present(fs::remove_file(&path))?;
            for folder in path.ancestors().skip(1) {
                if folder == blobs.root || fs::remove_dir(folder).is_err() {
                    break;
                }
            }
            Ok(())
        })
        .await
    }
}
