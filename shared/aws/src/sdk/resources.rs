//! A stack's queues, table and bucket.

use std::{sync::Arc, time::Duration};

use aws_config::{retry::RetryConfig, timeout::TimeoutConfig};
use aws_sdk_s3::config::RequestChecksumCalculation;
use stocktake_ports::{Result, clock::Clock, vault::Vault};
use stocktake_records::Ports;

use super::{dynamodb::DynamoTable, s3::S3Blobs, sqs::SqsQueues};
use crate::environment::required;

/// The clients for one stack's resources.
pub struct Resources {
    pub(super) queues: SqsQueues,
    table: Arc<DynamoTable>,
    blobs: S3Blobs,
}

impl Resources {
    /// The table and bucket of these names, and the queues whose addresses start with
    /// `queue_url_prefix`. Region, credentials and endpoint come from the environment.
    pub async fn new(table: String, bucket: String, queue_url_prefix: String) -> Self {
        // The SDK would wait for ever on a connection that died while the function was frozen.
        let timeouts = |attempt| {
            TimeoutConfig::builder()
                .connect_timeout(Duration::from_secs(3))
                .operation_attempt_timeout(Duration::from_secs(attempt))
                .build()
        };
        let config = aws_config::from_env()
            .retry_config(RetryConfig::standard().with_max_attempts(5))
            .timeout_config(timeouts(5))
            .load()
            .await;
        let s3 = aws_sdk_s3::config::Builder::from(&config)
            .timeout_config(timeouts(60))
            // Every body is in memory, so the signature's SHA-256 already covers it.
            .request_checksum_calculation(RequestChecksumCalculation::WhenRequired)
            // Only an emulator has an endpoint of its own, and it has no host name per bucket.
            .force_path_style(config.endpoint_url().is_some())
            .build();
        let table = DynamoTable { client: aws_sdk_dynamodb::Client::new(&config), name: table };
        Self {
            queues: SqsQueues {
                client: aws_sdk_sqs::Client::new(&config),
                url_prefix: queue_url_prefix,
            },
            table: Arc::new(table),
            blobs: S3Blobs { client: aws_sdk_s3::Client::from_conf(s3), bucket },
        }
    }

    /// The resources that the template names in the environment.
    pub async fn from_env() -> Result<Self> {
        let (table, bucket) = (required("STOCKTAKE_TABLE")?, required("STOCKTAKE_BUCKET")?);
        Ok(Self::new(table, bucket, required("STOCKTAKE_QUEUE_PREFIX")?).await)
    }

    /// The stack's vault.
    pub async fn vault(&self) -> Result<Vault> {
        Ok(Vault::new(&self.blobs.vault_secret().await?))
    }

    /// The ports on these resources.
    pub fn ports(&self, vault: Vault) -> Ports {
        Ports {
            queue: Arc::new(self.queues.clone()),
            table: self.table.clone(),
            blobs: Arc::new(self.blobs.clone()),
            clock: Clock::system(),
            vault,
        }
    }
}
