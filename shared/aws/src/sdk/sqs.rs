//! The queue port, and a function's own queue, on SQS.

use std::time::Duration;

use async_trait::async_trait;
use aws_sdk_sqs::{Client, types::MessageAttributeValue};
use stocktake_ports::{Queue, QueueName, Result, check_message};

use super::failed;
use crate::{
    batch::Inbox,
    event::{EARLIER_DELIVERIES, REASON, Record},
};

const SEND: &str = "send to SQS";

#[derive(Clone)]
pub(super) struct SqsQueues {
    pub(super) client: Client,
    /// A queue's address is this and its stage's name.
    pub(super) url_prefix: String,
}

impl SqsQueues {
    fn url(&self, queue: QueueName) -> String {
        format!("{}{}", self.url_prefix, queue.as_str())
    }

    async fn send_to(
        &self,
        url: String,
        body: &str,
        delay: Duration,
        attribute: Option<(&str, String)>,
    ) -> Result<()> {
        let mut send = self.client.send_message().queue_url(url).message_body(body);
        if let Some((name, text)) = attribute {
            let value = MessageAttributeValue::builder().data_type("String").string_value(text);
            send = send.message_attributes(name, value.build().map_err(failed(SEND))?);
        }
        send.delay_seconds(seconds(delay)).send().await.map(drop).map_err(failed(SEND))
    }
}

/// Rounded up, so that a message never arrives early.
fn seconds(delay: Duration) -> i32 {
    delay.as_nanos().div_ceil(1_000_000_000).try_into().unwrap_or(i32::MAX)
}

#[async_trait]
impl Queue for SqsQueues {
    async fn send(&self, queue: QueueName, body: &str, delay: Duration) -> Result<()> {
        check_message(body, delay)?;
        self.send_to(self.url(queue), body, delay, None).await
    }
}

pub(super) struct SqsInbox {
    pub(super) queues: SqsQueues,
    pub(super) queue: QueueName,
}

impl SqsInbox {
    fn url(&self) -> String {
        self.queues.url(self.queue)
    }
}

#[async_trait]
impl Inbox for SqsInbox {
    async fn acknowledge(&self, record: &Record) -> Result<()> {
        let delete = self.queues.client.delete_message().queue_url(self.url());
        let reply = delete.receipt_handle(&record.receipt_handle).send().await;
        reply.map(drop).map_err(failed("delete from SQS"))
    }

    async fn retry_after(&self, record: &Record, delay: Duration) -> Result<()> {
        let change = self.queues.client.change_message_visibility().queue_url(self.url());
        let change = change.receipt_handle(&record.receipt_handle);
        let reply = change.visibility_timeout(seconds(delay)).send().await;
        reply.map(drop).map_err(failed("return a message to SQS"))
    }

    async fn send_anew(&self, record: &Record, delay: Duration) -> Result<()> {
        let earlier = (EARLIER_DELIVERIES, record.delivery().saturating_sub(1).to_string());
        self.queues.send_to(self.url(), &record.body, delay, Some(earlier)).await
    }

    async fn give_up(&self, record: &Record, reason: &str) -> Result<()> {
        // SQS refuses most control characters, and the last two code points below 65,536.
        let allowed = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
        let reason = (REASON, reason.chars().filter(allowed).take(2000).collect());
        self.queues.send_to(self.url() + "-dead", &record.body, Duration::ZERO, Some(reason)).await
    }
}
