//! The OpenAPI document, generated from the operations' types, routes and doc comments.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use stocktake_operations::{
    access::Access,
    call::Call,
    operation::{self, Operation, Route},
    problem::{self, Problem, Result},
    reply::Reply,
    schemas::Schemas,
    web::authenticate::TENANT_HEADER,
};
use utoipa::ToSchema;

/// Get this OpenAPI document.
#[derive(Deserialize, ToSchema)]
pub(crate) struct GetOpenApi {}

/// An OpenAPI 3.1 document.
#[derive(Serialize, ToSchema)]
#[schema(value_type = Object)]
pub(crate) struct OpenApi(serde_json::Value);

impl Operation for GetOpenApi {
    const ROUTE: Route = Route::get("/v1/openapi.json", Access::Anyone);
    type Target = ();
    type Reply = OpenApi;

    async fn run(self, call: &Call, (): &()) -> Result<OpenApi> {
        Ok(OpenApi(document(&call.address(""))))
    }
}

pub(crate) fn document(server: &str) -> Value {
    let mut schemas = Schemas::default();
    let mut paths = json!({});
    for endpoint in crate::router::endpoints() {
        if let Some(describe) = endpoint.describe {
            let method = endpoint.method.as_str().to_lowercase();
            paths[endpoint.path][method] = describe(&mut schemas);
        }
    }
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Stocktake",
            "version": env!("CARGO_PKG_VERSION"),
            "description": format!(
                "Turns online shops into product feeds and keeps them current. An operator works \
                 in another tenant by naming it in the header `{TENANT_HEADER}`."
            ),
        },
        "servers": [{ "url": server }],
        "paths": paths,
        "components": {
            "schemas": schemas.into_components(),
            "securitySchemes": { "key": { "type": "http", "scheme": "bearer" } },
        },
    })
}

pub(crate) fn describe<O: Operation>(schemas: &mut Schemas) -> Value {
    schemas.add_parts::<O>();
    let mut responses = O::Reply::describe(O::ROUTE.status, schemas);
    responses["4XX"] = json!({
        "description": "The request was refused; `detail` says why",
        "content": { problem::MEDIA_TYPE: { "schema": schemas.refer_to::<Problem>() } },
    });
    let mut entry = entry(&O::ROUTE, &operation::schema::<O>(), operation::takes_json::<O>());
    let module = std::any::type_name::<O>().rsplit("::").nth(1).unwrap_or_default();
    // `GetOpenApi` is defined here, but is listed under the tag "service".
    let topic = if module == "openapi" { "service" } else { module };
    entry["tags"] = json!([topic.replace('_', " ")]);
    entry["operationId"] = json!(O::name());
    entry["summary"] = json!(operation::summary::<O>());
    entry["responses"] = responses;
    entry
}

fn entry(route: &Route, input: &Value, takes_json: bool) -> Value {
    let rule = match route.access {
        Access::Anyone => "Needs no key.".to_owned(),
        Access::Member => "Needs a member's session token.".to_owned(),
        Access::Role(role, scopes) => {
            let scopes: Vec<_> = scopes.iter().map(|scope| format!("`{scope}`")).collect();
            format!("Role: `{role}` or higher. Scope: {}.", scopes.join(" or "))
        }
    };
    let mut entry = json!({
        "description": format!("{}\n\n{rule}", input["description"].as_str().unwrap_or_default()),
        "parameters": parameters(route, input),
        "security": if route.access == Access::Anyone { json!([]) } else { json!([{ "key": [] }]) },
    });
    if route.upload {
        let file = json!({ "schema": { "type": "string", "format": "binary" } });
        entry["requestBody"] =
            json!({ "required": true, "content": { "application/octet-stream": file } });
    } else if takes_json {
        let content = json!({ "application/json": { "schema": input } });
        entry["requestBody"] = json!({ "required": !route.optional_body, "content": content });
    }
    entry
}

fn parameters(route: &Route, input: &Value) -> Vec<Value> {
    let text = json!({ "type": "string" });
    let names = route.path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let mut parameters: Vec<Value> = names
        .map(|name| json!({ "name": name, "in": "path", "required": true, "schema": text }))
        .collect();
    let fields = if route.takes_query() { input["properties"].as_object() } else { None };
    for (name, schema) in fields.into_iter().flatten() {
        let required = input["required"].as_array().is_some_and(|all| all.contains(&json!(name)));
        let mut parameter = json!({ "name": name, "in": "query", "required": required });
        parameter["schema"] = without_null(schema.clone());
        if let Some(description) = parameter["schema"].get("description").cloned() {
            parameter["description"] = description;
        }
        parameters.push(parameter);
    }
    parameters.extend(crate::offer_id::describe(route));
    if route.idempotent {
        parameters.push(json!({
            "name": "Idempotency-Key",
            "in": "header",
            "schema": text,
            "description": "For 24 hours, a repeat with this key gets the first request's crawl.",
        }));
    }
    parameters
}

/// Removes `null` from a parameter's schema. A query cannot say null; it omits the parameter.
fn without_null(mut schema: Value) -> Value {
    let other = |choices: &Value, null: Value| {
        choices.as_array()?.iter().find(|choice| **choice != null).cloned()
    };
    if let Some(choice) = other(&schema["oneOf"], json!({ "type": "null" })) {
        return choice;
    }
    if let Some(kind) = other(&schema["type"], json!("null")) {
        schema["type"] = kind;
    }
    schema
}
