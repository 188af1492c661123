//! The table port on SQLite.

use async_trait::async_trait;
use jiff::Timestamp;
use rusqlite::{OptionalExtension, Row, params};
use stocktake_ports::{Condition, Item, Key, Query, Result, Revision, Table, Written};

use crate::database::Database;

const READ: &str = "read the state database";
const WRITE: &str = "write to the state database";

#[derive(Clone)]
pub(crate) struct SqliteTable(pub(crate) Database);

impl SqliteTable {
    pub(crate) async fn delete_expired(&self, now: Timestamp) -> Result<usize> {
        let sql = "DELETE FROM items WHERE expires_at < ?1";
        self.0.call(WRITE, move |db| db.execute(sql, [now.as_microsecond()])).await
    }
}

fn item(row: &Row<'_>) -> rusqlite::Result<Item> {
    let expires_at: Option<i64> = row.get("expires_at")?;
    Ok(Item {
        key: Key { partition: row.get("part")?, sort: row.get("sort")? },
        revision: Revision(row.get("revision")?),
        body: row.get("body")?,
        expires_at: expires_at.and_then(|time| Timestamp::from_microsecond(time).ok()),
    })
}

#[async_trait]
impl Table for SqliteTable {
    async fn get(&self, key: &Key) -> Result<Option<Item>> {
        let key = key.clone();
        let sql = "SELECT * FROM items WHERE part = ?1 AND sort = ?2";
        self.0
            .call(READ, move |db| {
                db.prepare_cached(sql)?.query_row([key.partition, key.sort], item).optional()
            })
            .await
    }

    async fn query(&self, query: &Query) -> Result<Vec<Item>> {
        let Some(range) = query.range() else {
            return Ok(Vec::new());
        };
        let sql = format!(
            "SELECT * FROM items WHERE part = ?1 AND sort BETWEEN ?2 AND ?3 AND sort IS NOT ?4 \
             ORDER BY sort {} LIMIT ?5",
            if query.descending { "DESC" } else { "ASC" }
        );
        let limit = i64::try_from(query.limit).unwrap_or(i64::MAX);
        let (partition, after) = (query.partition.clone(), query.after.clone());
        self.0
            .call(READ, move |db| {
                let values = params![partition, range.start(), range.end(), after, limit];
                db.prepare_cached(&sql)?.query_map(values, item)?.collect()
            })
            .await
    }

    async fn put(&self, item: Item, condition: Condition) -> Result<Written> {
        item.check()?;
        let write = move |db: &rusqlite::Connection| {
            let Item { key, revision, body, expires_at } = item;
            let expires_at = expires_at.map(Timestamp::as_microsecond);
            let mut values =
                params![key.partition, key.sort, revision.0, expires_at, body].to_vec();
            let sql = match &condition {
                Condition::Always => "INSERT OR REPLACE INTO items VALUES (?1, ?2, ?3, ?4, ?5)",
                Condition::Absent => "INSERT OR IGNORE INTO items VALUES (?1, ?2, ?3, ?4, ?5)",
                Condition::Unchanged(expected) => {
                    values.push(&expected.0);
                    "UPDATE items SET revision = ?3, expires_at = ?4, body = ?5 \
                     WHERE part = ?1 AND sort = ?2 AND revision = ?6"
                }
            };
            db.prepare_cached(sql)?.execute(&*values)
        };
        let changed = self.0.call(WRITE, write).await?;
        Ok(if changed == 0 { Written::Conflict } else { Written::Done })
    }

    async fn delete(&self, key: &Key) -> Result<()> {
        let key = key.clone();
        let sql = "DELETE FROM items WHERE part = ?1 AND sort = ?2";
        self.0
            .call(WRITE, move |db| db.prepare_cached(sql)?.execute([key.partition, key.sort]))
            .await
            .map(drop)
    }
}
