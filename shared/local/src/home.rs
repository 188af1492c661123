//! The state folder.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

use stocktake_ports::{Blobs, clock::Clock, vault::Vault};
use stocktake_records::{Ports, crawl::RETENTION, ids};

use crate::{
    Error, Result, blobs::FileBlobs, database::Database, queue::SqliteQueue, table::SqliteTable,
};

/// The layout of the folder and of its database.
const FORMAT: u32 = 1;

/// An open state folder. Several processes can have one open at once.
#[derive(Clone)]
pub struct Home {
    dir: PathBuf,
    pub(crate) queue: SqliteQueue,
    table: SqliteTable,
    blobs: FileBlobs,
    vault: Vault,
}

impl Home {
    /// Opens a state folder, creating it if need be.
    pub fn open(dir: impl AsRef<Path>) -> Result<Self> {
        let dir = dir.as_ref();
        let io = |error: io::Error| unusable(dir, error);
        create_private(dir).map_err(io)?;
        // Of processes that start together, one sets the folder up.
        let setup = File::create(dir.join("setup.lock")).map_err(io)?;
        setup.lock().map_err(io)?;

        let found = read_or_create(dir, "format", &FORMAT.to_string()).map_err(io)?;
        let found = found.parse().map_err(|_| unusable(dir, "its file `format` is damaged"))?;
        if found > FORMAT {
            return Err(Error::NewerFormat { dir: dir.to_owned(), found, known: FORMAT });
        }
        let secret = read_or_create(dir, "vault.key", &ids::token(32)).map_err(io)?;
        if secret.len() < 32 {
            return Err(unusable(dir, "its file `vault.key` is damaged"));
        }
        let database =
            Database::open(&dir.join("state.sqlite")).map_err(|error| unusable(dir, error))?;
        Ok(Self {
            dir: dir.to_owned(),
            table: SqliteTable(database.clone()),
            queue: SqliteQueue { database, clock: Clock::system(), sent: Arc::default() },
            blobs: FileBlobs::open(dir).map_err(io)?,
            vault: Vault::new(&secret),
        })
    }

    /// The same folder under another clock.
    #[must_use]
    pub fn with_clock(mut self, clock: Clock) -> Self {
        self.queue.clock = clock;
        self
    }

    /// Where the folder is.
    pub(crate) fn dir(&self) -> &Path {
        &self.dir
    }

    /// The ports on this folder.
    pub fn ports(&self) -> Ports {
        Ports {
            queue: Arc::new(self.queue.clone()),
            table: Arc::new(self.table.clone()),
            blobs: Arc::new(self.blobs.clone()),
            clock: self.queue.clock,
            vault: self.vault.clone(),
        }
    }

    /// Deletes what DynamoDB's expiry and S3's lifecycle rules would.
    pub(crate) async fn sweep(&self) -> stocktake_ports::Result<()> {
        let clock = self.queue.clock;
        self.table.delete_expired(clock.now()).await?;
        for blob in self.blobs.list("crawls/").await? {
            if clock.since(blob.written_at) > RETENTION {
                self.blobs.delete(&blob.key).await?;
            }
        }
        self.blobs.delete_unfinished().await
    }
}

pub(crate) fn unusable(
    dir: &Path,
    cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
) -> Error {
    Error::Unusable { dir: dir.to_owned(), cause: cause.into() }
}

/// A new folder is closed to other users and hidden from git, since it holds the vault's key.
fn create_private(dir: &Path) -> io::Result<()> {
    if dir.is_dir() {
        return Ok(());
    }
    if dir.is_file() {
        return Err(io::Error::other("it is a file, not a folder"));
    }
    fs::create_dir_all(dir)?;
    #[cfg(unix)]
    fs::set_permissions(dir, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    fs::write(dir.join(".gitignore"), "*\n")
}

/// The line in a small private file, which gets `initial` if it does not exist.
fn read_or_create(dir: &Path, name: &str, initial: &str) -> io::Result<String> {
    let path = dir.join(name);
    if !path.try_exists()? {
        let mut draft = tempfile::NamedTempFile::new_in(dir)?;
        writeln!(draft, "{initial}")?;
        draft.as_file().sync_data()?;
        draft.persist(&path)?;
    }
    Ok(fs::read_to_string(path)?.trim().to_owned())
}
