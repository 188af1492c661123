//! The AWS adapters, driven from the test itself.

use async_trait::async_trait;
use stocktake_aws::Resources;
use stocktake_ports::{QueueName, vault::Vault};
use stocktake_records::{Ports, ids};

use super::stack::variable;
use crate::contract::Subject;

/// The adapters on the stack's table and bucket, and on queues that no function reads.
pub(crate) struct Adapters {
    pub(super) ports: Ports,
    pub(super) sqs: aws_sdk_sqs::Client,
    prefix: String,
}

impl Adapters {
    pub(crate) async fn new() -> Self {
        let endpoint = variable("AWS_ENDPOINT_URL");
        assert!(endpoint.starts_with("http://127.0.0.1:"), "these tests are only for the emulator");
        let sqs = aws_sdk_sqs::Client::new(&aws_config::load_from_env().await);
        let (name, mut prefix) = (ids::token(6), String::new());
        for queue in [QueueName::Discover, QueueName::Publish].map(QueueName::as_str) {
            let made = sqs.create_queue().queue_name(format!("{name}-{queue}")).send().await;
            made.unwrap().queue_url.unwrap().strip_suffix(queue).unwrap().clone_into(&mut prefix);
        }
        let (table, bucket) = (variable("STOCKTAKE_TABLE"), variable("STOCKTAKE_BUCKET"));
        let resources = Resources::new(table, bucket, prefix.clone()).await;
        Self { ports: resources.ports(Vault::new("unused")), sqs, prefix }
    }

    /// Takes the bodies that are visible in one of the unread queues.
    pub(super) async fn take(&self, queue: QueueName) -> Vec<String> {
        let receive = self.sqs.receive_message().queue_url(self.prefix.clone() + queue.as_str());
        let reply = receive.max_number_of_messages(10).send().await.unwrap();
        reply.messages.into_iter().flatten().filter_map(|message| message.body).collect()
    }

    /// The address of one of the stack's own queues.
    pub(super) async fn stack_queue(&self, name: &str) -> String {
        let reply = self.sqs.get_queue_url().queue_name(format!("stocktake-{name}")).send().await;
        reply.unwrap().queue_url.unwrap()
    }
}

#[async_trait]
impl Subject for Adapters {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    async fn receive(&self) -> Vec<String> {
        self.take(QueueName::Publish).await
    }
}
