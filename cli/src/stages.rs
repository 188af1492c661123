//! Puts all stages behind the local queues.

use std::sync::Arc;

use stocktake_dead_letter::DeadLetters;
use stocktake_deliver::{Deliver, IdealoAddresses};
use stocktake_discover::Discover;
use stocktake_fetch::{Guard, HttpNetwork, Network};
use stocktake_harvest::Harvest;
use stocktake_local::{Home, Runner};
use stocktake_operations::{call::Call, config::Config};
use stocktake_ports::QueueName;
use stocktake_publish::Publish;
use stocktake_records::{
    Ports, ids,
    operator::{FetchContext, Operator},
};
use stocktake_render::Render;
use stocktake_sources::Tools;

use crate::exit::Trouble;

/// The way to all but shops, under the address rule and without proxies.
pub(crate) fn network(guard: Guard) -> Arc<dyn Network> {
    Arc::new(HttpNetwork::new(guard))
}

/// The caller through which a command performs operations.
pub(crate) fn command_line(ports: Ports) -> Call {
    Call::from_command_line(ports, Config::new(Guard::default(), network(Guard::default())))
}

/// Whoever runs a crawl or a diagnosis by hand is the operator, so their flags know no cap. They
/// are not kept through a long wait, and with `retry_now` earlier waits are forgotten.
pub(crate) fn by_hand(operator: Operator, home: &Home, retry_now: bool) -> Operator {
    let forgets_waits_before = if retry_now { Some(home.ports().clock.now()) } else { None };
    Operator {
        max_rate: 0.0,
        max_concurrency: u32::MAX,
        is_attended: true,
        forgets_waits_before,
        ..operator
    }
}

/// Takes the state folder's lock and readies a runner with every stage.
pub(crate) fn runner(
    home: &Home,
    guard: Guard,
    mut operator: Operator,
    tools: Tools,
) -> Result<Runner, Trouble> {
    let ports = home.ports();
    operator.runner = Some(ids::token(8));
    let context = FetchContext::new(ports.clone(), tools.network(guard.clone()), operator);
    let idealo = IdealoAddresses::from_env().map_err(Trouble::usage)?;
    let deliver = Deliver::new(ports.clone(), network(guard), idealo).alone();
    Ok(Runner::lock(home)?
        .stage(QueueName::Discover, Arc::new(Discover::new(context.clone()).with(tools.clone())))
        .stage(QueueName::Harvest, Arc::new(Harvest::new(context.clone()).with(tools.clone())))
        .stage(QueueName::Render, Arc::new(Render::new(context, tools)))
        .stage(QueueName::Publish, Arc::new(Publish::new(ports.clone())))
        .stage(QueueName::Deliver, Arc::new(deliver))
        .dead_letters(Arc::new(DeadLetters::new(ports))))
}
