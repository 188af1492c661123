//! Tries a function's grants with the calls that its real work makes.

use stocktake_ports::{Condition, Item, Key, Query, Result, Revision, Upload, vault::Sealed};

use super::{Finding, LIFE, Probe, State, blob_prefix, grants::Grants, partition_of};
use crate::Ports;

pub(super) const TABLE: &str = "table";
pub(super) const TABLE_GRANT: &str = "the policy UseTable";

/// A call that failed, and the grant that it needs.
struct Refusal {
    error: String,
    grant: String,
}

fn needs<T>(grant: &str, outcome: Result<T>) -> Result<T, Refusal> {
    outcome.map_err(|error| Refusal { error: error.to_string(), grant: grant.to_owned() })
}

/// A finding for each of the table, the queues, the bucket and the secrets, where the function uses
/// them. `sealed` is the check's id as the api function sealed it.
pub(super) async fn run(
    ports: &Ports,
    grants: &Grants,
    check: &str,
    sealed: Option<&Sealed>,
) -> Vec<Finding> {
    let finding = |part, outcome: Result<(), Refusal>| {
        let finding = Finding::ok(grants.function, part);
        match outcome {
            Ok(()) => finding,
            Err(Refusal { error, grant }) => finding.refused(&error, &grant),
        }
    };
    let mut findings = vec![
        finding(TABLE, table(ports, grants, check).await),
        finding("queues", queues(ports, grants).await),
    ];
    if !grants.writes.is_empty() {
        findings.push(finding("bucket", bucket(ports, grants, check).await));
    }
    if let Some(sealed) = sealed.filter(|_| grants.uses_vault) {
        // A function keeps the key from its start, but the next one to start must read it again.
        let read = needs("the policy UseVault", ports.blobs.get("vault.key").await.map(drop));
        let secrets = finding("secrets", read);
        findings.push(match ports.vault.open::<String>(check, sealed) {
            Ok(_) => secrets,
            Err(_) => secrets.but(
                State::Failed,
                "It holds another key than the api function, so vault.key was replaced.",
                "Restore vault.key from your backup. Then deploy with another LogLevel, which \
                 starts all functions anew.",
            ),
        });
    }
    findings
}

async fn table(ports: &Ports, grants: &Grants, check: &str) -> Result<(), Refusal> {
    let key = Key::new(partition_of(check), format!("trial#{}", grants.function));
    let item = Item {
        key: key.clone(),
        revision: Revision(check.to_owned()),
        body: b"{}".to_vec(),
        expires_at: Some(ports.clock.after(LIFE)),
    };
    let calls = async {
        ports.table.get(&key).await?;
        ports.table.query(&Query::new(&key.partition, &key.sort)).await?;
        // Nothing is written by a function that could not delete it again.
        ports.table.delete(&key).await?;
        ports.table.put(item, Condition::Absent).await?;
        ports.table.delete(&key).await
    };
    needs(TABLE_GRANT, calls.await)
}

async fn queues(ports: &Ports, grants: &Grants) -> Result<(), Refusal> {
    for &queue in grants.sends_to {
        let grant = format!("sqs:SendMessage on the {} queue", queue.as_str());
        needs(&grant, Probe::blank(queue).send(ports).await)?;
    }
    Ok(())
}

async fn bucket(ports: &Ports, grants: &Grants, check: &str) -> Result<(), Refusal> {
    // For example, `shops/*/browser` becomes `shops/check-ID-harvest/browser`.
    let key_of = |pattern: &str| {
        let (folder, rest) = pattern.split_once("/*").unwrap_or((pattern, ""));
        let name = rest.strip_prefix('/').unwrap_or("trial");
        format!("{}{}/{name}", blob_prefix(folder, check), grants.function)
    };
    for key in ["crawls/*", "shops/*"].map(key_of) {
        needs("the policy ReadBlobs", ports.blobs.list(&key).await)?;
        needs("the policy ReadBlobs", ports.blobs.get(&key).await.map(drop))?;
    }
    for pattern in grants.writes {
        let written = ports.blobs.put(&key_of(pattern), Upload::Bytes("trial".into())).await;
        needs(&format!("s3:PutObject on {pattern}"), written)?;
    }
    for pattern in grants.writes.iter().chain(grants.deletes) {
        let deleted = ports.blobs.delete(&key_of(pattern)).await;
        needs(&format!("s3:DeleteObject on {pattern}"), deleted)?;
    }
    Ok(())
}
