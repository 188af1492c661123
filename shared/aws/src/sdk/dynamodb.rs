//! The table port on DynamoDB.
//!
//! An item has the attributes `pk`, `sk`, `rev` (its revision), `body` and, if it expires, `ttl`.

use std::collections::HashMap;

use async_trait::async_trait;
use aws_sdk_dynamodb::{
    Client,
    operation::put_item::PutItemError,
    primitives::Blob,
    types::AttributeValue::{self, B, N, S},
};
use jiff::Timestamp;
use stocktake_ports::{Condition, Error, Item, Key, Query, Result, Revision, Table, Written};

use super::failed;

type Attributes = HashMap<String, AttributeValue>;

pub(super) struct DynamoTable {
    pub(super) client: Client,
    pub(super) name: String,
}

fn attributes(key: &Key) -> Attributes {
    [("pk".into(), S(key.partition.clone())), ("sk".into(), S(key.sort.clone()))].into()
}

fn item(mut attributes: Attributes) -> Result<Item> {
    let expires_at = attributes
        .get("ttl")
        .and_then(|ttl| Timestamp::from_second(ttl.as_n().ok()?.parse().ok()?).ok());
    match ["pk", "sk", "rev", "body"].map(|name| attributes.remove(name)) {
        [Some(S(partition)), Some(S(sort)), Some(S(revision)), Some(B(body))] => Ok(Item {
            key: Key { partition, sort },
            revision: Revision(revision),
            body: body.into_inner(),
            expires_at,
        }),
        _ => Err(Error::Missing("an attribute of a DynamoDB item".into())),
    }
}

#[async_trait]
impl Table for DynamoTable {
    async fn get(&self, key: &Key) -> Result<Option<Item>> {
        if !key.is_valid() {
            return Ok(None);
        }
        let get = self.client.get_item().table_name(&self.name).set_key(Some(attributes(key)));
        let reply = get.consistent_read(true).send().await.map_err(failed("read from DynamoDB"))?;
        reply.item.map(item).transpose()
    }

    async fn query(&self, query: &Query) -> Result<Vec<Item>> {
        let Some((low, high)) = query.range().map(std::ops::RangeInclusive::into_inner) else {
            return Ok(Vec::new());
        };
        let request = self
            .client
            .query()
            .table_name(&self.name)
            .consistent_read(true)
            .scan_index_forward(!query.descending)
            .expression_attribute_values(":pk", S(query.partition.clone()))
            .expression_attribute_values(":high", S(high));
        // DynamoDB takes no empty text as a key.
        let request = if low.is_empty() {
            request.key_condition_expression("pk = :pk AND sk <= :high")
        } else {
            request
                .key_condition_expression("pk = :pk AND sk BETWEEN :low AND :high")
                .expression_attribute_values(":low", S(low))
        };

        let mut items = Vec::new();
        let mut resume = None;
        loop {
            // The range may hold the item `after`, which is read and left out.
            let wanted = (query.limit - items.len()).saturating_add(query.after.is_some().into());
            let page = request.clone().set_limit(wanted.try_into().ok());
            let page = page.set_exclusive_start_key(resume).send().await;
            let page = page.map_err(failed("query DynamoDB"))?;
            for found in page.items.into_iter().flatten().map(item) {
                items.extend(Some(found?).filter(|it| Some(&it.key.sort) != query.after.as_ref()));
            }
            resume = page.last_evaluated_key.filter(|key| !key.is_empty());
            if resume.is_none() || items.len() >= query.limit {
                items.truncate(query.limit);
                return Ok(items);
            }
        }
    }

    async fn put(&self, item: Item, condition: Condition) -> Result<Written> {
        item.check()?;
        let mut stored = attributes(&item.key);
        stored.insert("rev".into(), S(item.revision.0));
        stored.insert("body".into(), B(Blob::new(item.body)));
        if let Some(expiry) = item.expires_at {
            let second = expiry.as_second() + i64::from(expiry.subsec_nanosecond() > 0);
            stored.insert("ttl".into(), N(second.to_string()));
        }
        let put = self.client.put_item().table_name(&self.name).set_item(Some(stored));
        let put = match condition {
            Condition::Always => put,
            Condition::Absent => put.condition_expression("attribute_not_exists(pk)"),
            Condition::Unchanged(revision) => put
                .condition_expression("rev = :rev")
                .expression_attribute_values(":rev", S(revision.0)),
        };
        match put.send().await {
            Ok(_) => Ok(Written::Done),
            Err(error) => match error.as_service_error() {
                Some(PutItemError::ConditionalCheckFailedException(_)) => Ok(Written::Conflict),
                _ => Err(failed("write to DynamoDB")(error)),
            },
        }
    }

    async fn delete(&self, key: &Key) -> Result<()> {
        if !key.is_valid() {
            return Ok(());
        }
        let delete = self.client.delete_item().table_name(&self.name);
        let reply = delete.set_key(Some(attributes(key))).send().await;
        reply.map(drop).map_err(failed("delete from DynamoDB"))
    }
}
