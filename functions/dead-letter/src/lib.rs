//! The dead-letter stage: stores a failed message for replay, and ends its crawl with a reason.
//!
//! [`DeadLetters`] is the stage. It serves the dead-letter queues of all other stages.

use async_trait::async_trait;
use stocktake_ports::{QueueName, Result};
use stocktake_records::{
    Ports,
    connection_trial::ConnectionTrial,
    crawl::Crawl,
    dead_letter::{DeadLetter, DeadLetterStage},
    diagnosis,
    feed_audit::FeedAudit,
    lifecycle,
    message::Job,
};

/// The stage.
pub struct DeadLetters {
    ports: Ports,
}

impl DeadLetters {
    /// The stage on these ports.
    pub fn new(ports: Ports) -> Self {
        Self { ports }
    }

    /// Whether a running crawl waits for this very message. A stray duplicate ends nothing.
    async fn is_awaited(&self, letter: &DeadLetter) -> Result<bool> {
        let (Some(id), Some(message)) = (&letter.crawl, letter.message()) else {
            return Ok(false);
        };
        let Some(crawl) = self.ports.crawl(id).await?.filter(Crawl::is_running) else {
            return Ok(false);
        };
        match lifecycle::current_message(&self.ports, &crawl).await {
            Ok(current) => Ok(current.job == message.job),
            Err(error @ stocktake_ports::Error::Port { .. }) => Err(error),
            // With a journal that cannot be read, no other message gets any further.
            Err(_) => Ok(true),
        }
    }
}

#[async_trait]
impl DeadLetterStage for DeadLetters {
    async fn run(&self, queue: QueueName, body: &str, reason: &str) -> Result<()> {
        let letter = DeadLetter::new(queue, body, reason, self.ports.clock.now());
        self.ports.save(&letter).await?;
        tracing::error!(
            dead_letter = letter.id,
            stage = queue.as_str(),
            shop = letter.shop.as_ref().map(|shop| shop.0.as_str()),
            crawl = letter.crawl.as_ref().map(|crawl| crawl.0.as_str()),
            reason = letter.reason,
            "a job was given up"
        );
        let cause = letter.reason.trim_end_matches('.');
        let failure = format!("The {} stage kept failing: {cause}.", queue.as_str());
        match letter.message().map(|message| message.job) {
            Some(Job::Diagnose { diagnosis }) => {
                diagnosis::abandon(&self.ports, &diagnosis, &failure).await?;
            }
            Some(Job::Audit { audit }) => FeedAudit::abandon(&self.ports, &audit, &failure).await?,
            Some(Job::TryConnection { trial }) => {
                if let Some(shop) = &letter.shop {
                    ConnectionTrial::abandon(&self.ports, shop, &trial, &failure).await?;
                }
            }
            _ => {}
        }
        if let Some(crawl) = &letter.crawl
            && self.is_awaited(&letter).await?
        {
            let reason = format!(
                "{failure} The feeds stay as they were. Crawl again, or have the operator replay \
                 dead letter {}.",
                letter.id
            );
            lifecycle::abandon(&self.ports, crawl, &reason).await?;
            // A replay that came before the crawl was ended took the letter and reopened nothing.
            self.ports.save(&letter).await?;
        }
        Ok(())
    }
}
