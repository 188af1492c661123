//! The SQLite file behind the table and the queues.

use std::{path::Path, sync::Arc, time::Duration};

use rusqlite::Connection;
use stocktake_ports::{Error, Result};
use tokio::sync::Mutex;

/// Times are microseconds since 1970. Message ids are never reused, so the runner finds new
/// messages by asking for ids above the last that it saw.
const SCHEMA: &str = "
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    PRAGMA secure_delete = FAST;
    CREATE TABLE IF NOT EXISTS items (
        part TEXT NOT NULL,
        sort TEXT NOT NULL,
        revision TEXT NOT NULL,
        expires_at INTEGER,
        body BLOB NOT NULL,
        UNIQUE (part, sort)
    ) STRICT;
    CREATE TABLE IF NOT EXISTS messages (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        queue TEXT NOT NULL,
        visible_at INTEGER NOT NULL,
        body TEXT NOT NULL
    ) STRICT;
";

/// One connection, used by one caller at a time, off the async threads.
#[derive(Clone)]
pub(crate) struct Database(Arc<Mutex<Connection>>);

impl Database {
    pub(crate) fn open(file: &Path) -> rusqlite::Result<Self> {
        let connection = Connection::open(file)?;
        connection.busy_timeout(Duration::from_secs(30))?;
        connection.execute_batch(SCHEMA)?;
        Ok(Self(Arc::new(Mutex::new(connection))))
    }

    /// Runs `work`; `action` names it in an error.
    pub(crate) async fn call<T: Send + 'static>(
        &self,
        action: &'static str,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        // Callers queue for the lock as tasks, so a thousand of them still need only one thread.
        let connection = self.0.clone().lock_owned().await;
        let outcome = tokio::task::spawn_blocking(move || work(&connection)).await?;
        outcome.map_err(|error| match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::SystemIoFailure) => {
                Error::port(action, format!("{error} (is the disk full?)"))
            }
            _ => Error::port(action, error),
        })
    }
}
