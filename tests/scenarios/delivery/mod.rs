//! The deliver stage, against a mock of idealo and a receiver of webhooks.

mod idealo;
mod webhooks;

use std::{sync::Arc, time::Duration};

use stocktake_deliver::{Deliver, IdealoAddresses};
use stocktake_fetch::{Guard, HttpNetwork};
use stocktake_local::Home;
use stocktake_ports::clock::Clock;
use stocktake_records::{
    Ports,
    message::{Job, Message},
    shop::Shop,
    stage::Stage,
};
use stocktake_test_shop::Server;

use crate::harness::Sandbox;

/// Settings with which idealo's feed is written.
pub(crate) const TERMS: &str = "[idealo]\ndelivery = \"1-3 Werktage\"\n\
    delivery_costs = { dhl = \"4.90\" }\npayment_costs = { paypal = \"0.00\" }\n";

/// The stage on a sandbox's state, as one more Lambda invocation some time from now.
struct Invocation {
    ports: Ports,
    stage: Deliver,
    shop: Shop,
}

impl Invocation {
    async fn after(wait: Duration, sandbox: &Sandbox, server: &Server) -> Self {
        let clock = Clock::simulated(Clock::system().after(wait));
        let ports = Home::open(sandbox.path(".stocktake")).unwrap().with_clock(clock).ports();
        let network = Arc::new(HttpNetwork::new(Guard::new([server.host().parse().unwrap()])));
        let stage = Deliver::new(
            ports.clone(),
            network,
            IdealoAddresses::at(server.url("/").parse().unwrap()),
        );
        let shop = ports.list(&Shop::query(None)).await.unwrap().remove(0);
        Self { ports, stage, shop }
    }

    /// Does the job that the latest crawl's end sends.
    async fn run(&self, time: Duration) {
        let job = Job::Deliver { ended: self.shop.latest_crawl.clone() };
        self.stage
            .run(&Message::new(self.shop.id.clone(), job), self.ports.clock.after(time))
            .await
            .unwrap();
    }
}
