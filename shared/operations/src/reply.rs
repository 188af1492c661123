//! What operations answer with.

use std::collections::BTreeMap;

use axum::{
    Json,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::Serialize;
use serde_json::{Value, json};
use stocktake_ports::Query;
use utoipa::ToSchema;

use crate::{
    problem::{Problem, Result},
    schemas::Schemas,
};

const DEFAULT_LIMIT: usize = 50;
const MAX_LIMIT: usize = 200;

/// An operation's result, which can be sent as an HTTP response and described in OpenAPI.
pub trait Reply: Send {
    /// The HTTP response. `status` is the route's status for success.
    fn respond(self, status: StatusCode) -> Response;

    /// The successful responses, for the OpenAPI document.
    fn describe(status: StatusCode, schemas: &mut Schemas) -> Value;
}

fn json_response(status: StatusCode, schema: &Value) -> Value {
    json!({ status.as_str(): {
        "description": status.canonical_reason(),
        "content": { "application/json": { "schema": schema } },
    } })
}

impl<T: Serialize + ToSchema + Send> Reply for T {
    fn respond(self, status: StatusCode) -> Response {
        (status, Json(self)).into_response()
    }

    fn describe(status: StatusCode, schemas: &mut Schemas) -> Value {
        json_response(status, &schemas.refer_to::<T>())
    }
}

/// The reply of an operation that returns nothing: status 204.
pub struct Done;

impl Reply for Done {
    fn respond(self, _: StatusCode) -> Response {
        StatusCode::NO_CONTENT.into_response()
    }

    fn describe(_: StatusCode, _: &mut Schemas) -> Value {
        json!({ "204": { "description": "Done" } })
    }
}

/// A list, or one page of it.
#[derive(Serialize)]
pub struct Page<T> {
    /// The items of this page.
    pub items: Vec<T>,
    /// What to send as `after` to get the next page.
    pub next: Option<String>,
    /// How many items the whole list has, where that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total: Option<u64>,
}

impl<T> Page<T> {
    /// A complete list, with no next page.
    pub fn whole(items: impl IntoIterator<Item = T>) -> Self {
        Self { items: items.into_iter().collect(), next: None, total: None }
    }

    /// A page of the first `limit` items. Pass in up to `limit + 1`: an extra item shows that there
    /// is a next page.
    pub fn cut(mut items: Vec<T>, limit: usize, cursor: impl Fn(&T) -> String) -> Self {
        let next = if items.len() > limit { Some(cursor(&items[limit - 1])) } else { None };
        items.truncate(limit);
        Self { items, next, total: None }
    }

    /// The items from `offset` on, of a list whose cursors are positions.
    pub(crate) fn at(offset: u64, items: Vec<T>, total: u64) -> Self {
        let end = offset.saturating_add(items.len() as u64);
        let next = if end < total { Some(end.to_string()) } else { None };
        Self { items, next, total: Some(total) }
    }

    /// The same page with each item converted.
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Page<U> {
        let items = self.items.into_iter().map(change).collect();
        Page { items, next: self.next, total: self.total }
    }
}

impl<V> Page<(String, V)> {
    /// A page of a map, whose cursors are its keys.
    pub(crate) fn of_map(map: BTreeMap<String, V>, after: Option<&String>, limit: usize) -> Self {
        let later = map.into_iter().skip_while(|(key, _)| Some(key) <= after);
        Self::cut(later.take(limit + 1).collect(), limit, |(key, _)| key.clone())
    }
}

impl<T: Serialize + ToSchema + Send> Reply for Page<T> {
    fn respond(self, status: StatusCode) -> Response {
        (status, Json(self)).into_response()
    }

    fn describe(status: StatusCode, schemas: &mut Schemas) -> Value {
        let schema = json!({
            "type": "object",
            "required": ["items", "next"],
            "properties": {
                "items": { "type": "array", "items": schemas.refer_to::<T>() },
                "next": {
                    "type": ["string", "null"],
                    "description": "Send this as `after` to get more. Null at the end.",
                },
                "total": { "type": "integer", "description": "How many there are, where known." },
            },
        });
        json_response(status, &schema)
    }
}

/// How many items a caller's `limit` asks for.
pub(crate) fn page_size(limit: Option<usize>) -> Result<usize> {
    match limit {
        None => Ok(DEFAULT_LIMIT),
        Some(limit @ 1..=MAX_LIMIT) => Ok(limit),
        Some(_) => Err(Problem::invalid(format!("limit must be from 1 to {MAX_LIMIT}."))),
    }
}

/// A cursor that is a record's id. DynamoDB refuses one that could not be a key.
pub(crate) fn cursor(after: Option<String>) -> Result<Option<String>> {
    let is_id = |id: &String| (1..=128).contains(&id.len()) && id.is_ascii();
    if after.as_ref().is_none_or(is_id) { Ok(after) } else { Err(bad_cursor()) }
}

/// A cursor that is a position.
pub fn offset(after: Option<&str>) -> Result<u64> {
    after.map_or(Ok(0), |after| after.parse().map_err(|_| bad_cursor()))
}

fn bad_cursor() -> Problem {
    Problem::invalid("after must be the `next` of an earlier reply.")
}

/// Narrows a query to one page, plus the extra item that [`Page::cut`] needs.
pub(crate) fn page_query(query: Query, after: Option<String>, limit: usize) -> Result<Query> {
    Ok(Query { after: cursor(after)?, limit: limit + 1, ..query })
}
