//! An offer's id in the query, as in `…/offers/-?id=50%25`.
//!
//! API Gateway cuts a path off at an encoded `?`, and refuses most with an encoded `%`. It leaves
//! the query alone, so that can carry any id.

use serde::Deserialize;
use serde_json::{Value, json};
use stocktake_operations::{operation::Route, problem::Result, web::from_query};

/// Stands in the path for the id in the query.
const PLACEHOLDER: &str = "-";

#[derive(Deserialize)]
struct Query {
    id: Option<String>,
}

fn names_an_offer(route: &Route) -> bool {
    route.path.ends_with("/{offer}")
}

/// Puts the query's `id` in the place of the path's placeholder.
pub(crate) fn take_from_query(route: &Route, parameters: &mut [String], query: &str) -> Result<()> {
    if let Some(offer) = parameters.last_mut()
        && names_an_offer(route)
        && offer == PLACEHOLDER
        && let Some(id) = from_query::<Query>(query)?.id
    {
        *offer = id;
    }
    Ok(())
}

/// The parameter's entry in the OpenAPI document, if the route has it.
pub(crate) fn describe(route: &Route) -> Option<Value> {
    if !names_an_offer(route) {
        return None;
    }
    Some(json!({
        "name": "id",
        "in": "query",
        "schema": { "type": "string" },
        "description": "The offer's id, if the path has `-` in its place. Through API Gateway, an \
                        id with `?` or `%` must be given so.",
    }))
}
