//! What an SQS trigger sends to a function, and what it expects back.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use stocktake_ports::QueueName;

/// The message attribute that counts the deliveries made before a message was sent anew.
pub const EARLIER_DELIVERIES: &str = "earlierDeliveries";
/// The message attribute that holds a dead letter's last error.
pub const REASON: &str = "reason";

/// One invocation's messages.
#[derive(Debug, Clone, Deserialize)]
pub struct Event {
    /// The messages.
    #[serde(rename = "Records")]
    pub records: Vec<Record>,
}

/// One message. Its body stays text here, so that an unreadable one fails alone.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Record {
    /// Names it in the reply.
    pub message_id: String,
    /// Names this delivery of it to SQS.
    pub receipt_handle: String,
    /// What was sent.
    pub body: String,
    attributes: HashMap<String, serde_json::Value>,
    message_attributes: HashMap<String, Attribute>,
    #[serde(rename = "eventSourceARN")]
    source: String,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Attribute {
    string_value: Option<String>,
}

impl Record {
    /// How often SQS has handed out this copy of the message.
    pub(crate) fn receives(&self) -> u32 {
        let count = self.attributes.get("ApproximateReceiveCount");
        count.and_then(|count| count.as_str()?.parse().ok()).unwrap_or(1)
    }

    /// Which delivery of the message this is, from 1, counting those of earlier copies.
    pub fn delivery(&self) -> u32 {
        let earlier = self.attribute(EARLIER_DELIVERIES).and_then(|count| count.parse().ok());
        self.receives().saturating_add(earlier.unwrap_or(0))
    }

    /// Why a dead letter was given up. SQS moves a message by itself, with no reason, only if the
    /// function never answered for it.
    pub fn reason(&self) -> &str {
        self.attribute(REASON).unwrap_or(
            "its function did not start, crashed, timed out or ran out of memory; see its log",
        )
    }

    /// The queue that a dead letter failed in. The template names its dead-letter queue
    /// `<stack>-<stage>-dead`.
    pub fn origin(&self) -> Option<QueueName> {
        let (_, stage) = self.source.strip_suffix("-dead")?.rsplit_once('-')?;
        QueueName::ALL.into_iter().find(|queue| queue.as_str() == stage)
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        self.message_attributes.get(name)?.string_value.as_deref()
    }
}

/// A partial batch response: the trigger deletes every message that it does not name.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Reply {
    batch_item_failures: Vec<Failure>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
struct Failure {
    item_identifier: String,
}

impl Reply {
    /// Has the message delivered again.
    pub fn fail(&mut self, record: &Record) {
        self.batch_item_failures.push(Failure { item_identifier: record.message_id.clone() });
    }
}
