//! The queue port on SQLite.
//!
//! Only one runner works on a state folder, and it remembers by itself which messages it is
//! working on and how often they failed. So taking a message writes nothing, and a runner that was
//! killed or met a full disk leaves each message as it was: visible, with all its tries left.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use jiff::Timestamp;
use rusqlite::params;
use stocktake_ports::{Queue, QueueName, Result, check_message, clock::Clock};
use tokio::sync::Notify;

use crate::database::Database;

const WRITE: &str = "write to the state database";

/// A message that has not been acknowledged.
#[derive(Debug, Clone)]
pub(crate) struct Queued {
    pub(crate) id: i64,
    pub(crate) queue: QueueName,
    pub(crate) body: String,
    pub(crate) visible_at: Timestamp,
    /// This runner's deliveries of it that ended in an error.
    pub(crate) failures: u32,
    pub(crate) last_error: String,
}

#[derive(Clone)]
pub(crate) struct SqliteQueue {
    pub(crate) database: Database,
    pub(crate) clock: Clock,
    /// Rung by each send from this process.
    pub(crate) sent: Arc<Notify>,
}

impl SqliteQueue {
    /// The messages that were sent after the one with this id, oldest first.
    pub(crate) async fn after(&self, id: i64) -> Result<Vec<Queued>> {
        let read = move |db: &rusqlite::Connection| {
            let mut select =
                db.prepare_cached("SELECT * FROM messages WHERE id > ?1 ORDER BY id")?;
            let mut rows = select.query([id])?;
            let mut messages = Vec::new();
            while let Some(row) = rows.next()? {
                let name: String = row.get("queue")?;
                if let Some(queue) = QueueName::ALL.into_iter().find(|it| it.as_str() == name) {
                    messages.push(Queued {
                        id: row.get("id")?,
                        queue,
                        body: row.get("body")?,
                        visible_at: Timestamp::from_microsecond(row.get("visible_at")?)
                            .unwrap_or_default(),
                        failures: 0,
                        last_error: String::new(),
                    });
                }
            }
            Ok(messages)
        };
        self.database.call("read the state database", read).await
    }

    pub(crate) async fn acknowledge(&self, id: i64) -> Result<()> {
        let sql = "DELETE FROM messages WHERE id = ?1";
        self.database.call(WRITE, move |db| db.prepare_cached(sql)?.execute([id])).await.map(drop)
    }
}

#[async_trait]
impl Queue for SqliteQueue {
    async fn send(&self, queue: QueueName, body: &str, delay: Duration) -> Result<()> {
        check_message(body, delay)?;
        let visible_at = self.clock.after(delay).as_microsecond();
        let body = body.to_owned();
        let sql = "INSERT INTO messages (queue, visible_at, body) VALUES (?1, ?2, ?3)";
        self.database
            .call(WRITE, move |db| {
                db.prepare_cached(sql)?.execute(params![queue.as_str(), visible_at, body])
            })
            .await?;
        self.sent.notify_one();
        Ok(())
    }
}
