use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::site::Site;
use crate::{Role, router::endpoints};

#[tokio::test]
async fn the_document_describes_every_operation_and_refers_only_to_its_own_schemas() {
    let answer = Site::new().get("", "/v1/openapi.json").await;
    let document = answer.expect(200);
    let mut ids = BTreeSet::new();
    for endpoint in endpoints().iter().filter(|endpoint| endpoint.describe.is_some()) {
        let operation = &document["paths"][endpoint.path][endpoint.method.as_str().to_lowercase()];
        assert_ne!(operation["summary"].as_str().unwrap(), "", "{}", endpoint.path);
        assert!(ids.insert(operation["operationId"].to_string()));
    }
    for reference in answer.text.split("\"#/components/schemas/").skip(1) {
        let name = reference.split('"').next().unwrap();
        assert!(document["components"]["schemas"].get(name).is_some(), "{name} is missing");
    }
}

#[tokio::test]
async fn each_platforms_credentials_are_one_object_that_allows_its_tag() {
    let document = Site::new().get("", "/v1/openapi.json").await.expect(200);
    let variants = document["components"]["schemas"]["Credentials"]["oneOf"].as_array().unwrap();
    assert_eq!(variants.len(), stocktake_platforms::Platform::all().len());
    for variant in variants {
        assert!(variant["properties"]["platform"].is_object(), "{variant}");
        assert!(variant["required"].as_array().unwrap().contains(&"platform".into()));
    }
}

#[tokio::test]
async fn a_limit_is_described_with_its_whole_range() {
    let document = Site::new().get("", "/v1/openapi.json").await.expect(200);
    let shops = &document["components"]["schemas"]["Limits"]["properties"]["shops"];
    assert_eq!((&shops["format"], &shops["maximum"]), (&"int64".into(), &u32::MAX.into()));
}

#[tokio::test]
async fn the_path_that_revokes_a_key_is_filled_from_the_field_of_the_same_name() {
    let site = Site::new();
    let document = site.get("", "/v1/openapi.json").await.expect(200);
    let paths = document["paths"].as_object().unwrap();
    let path = paths.keys().find(|path| path.starts_with("/v1/keys/")).unwrap();
    let name = paths[path]["delete"]["parameters"][0]["name"].as_str().unwrap();

    let admin = site.key("acme", Role::Admin).await;
    let created = site.call(&admin, "POST /v1/keys", json!({ "role": "viewer" })).await;
    let path = path.replace(&format!("{{{name}}}"), &created.field(name));
    site.call(&admin, &format!("DELETE {path}"), Value::Null).await.expect(204);
}

#[test]
fn the_manual_lists_every_operation() {
    let manual = include_str!("../../../../docs/api.md");
    for endpoint in endpoints().iter().filter(|endpoint| endpoint.describe.is_some()) {
        let path = endpoint.path.replace("/v1/shops/{shop}/", "…/");
        let lists_it = |line: &str| {
            line.contains(&format!("{path}`")) && line.contains(endpoint.method.as_str())
        };
        assert!(manual.lines().any(lists_it), "docs/api.md lacks {} {path}", endpoint.method);
    }
}
