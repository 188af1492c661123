//! The template's parameters, as they reach a function: in variables of its environment.

use std::{fmt::Display, str::FromStr, sync::Arc};

use stocktake_fetch::{Guard, Network};
use stocktake_ports::{Error, Result};
use stocktake_records::{
    Ports,
    operator::{FetchContext, Operator},
};

pub use crate::compat::crew;

/// The value of a variable, unless it is unset or empty.
pub fn optional<T: FromStr<Err: Display>>(name: &str) -> Result<Option<T>> {
    let text = std::env::var(name).ok().filter(|text| !text.trim().is_empty());
    text.map(|text| parse(name, &text)).transpose()
}

/// The value of a variable that the template always sets.
pub fn required(name: &str) -> Result<String> {
    optional(name)?.ok_or_else(|| Error::Missing(format!("the environment variable {name}")))
}

/// Admits public addresses, and the hosts of the parameter `AllowHosts`.
pub fn guard() -> Result<Guard> {
    const NAME: &str = "STOCKTAKE_ALLOW_HOSTS";
    let list: String = optional(NAME)?.unwrap_or_default();
    let hosts = list.split(',').filter(|host| !host.trim().is_empty());
    Ok(Guard::new(hosts.map(|host| parse(NAME, host)).collect::<Result<Vec<_>>>()?))
}

/// The function's memory in bytes, as Lambda states it.
pub fn memory() -> Result<u64> {
    const NAME: &str = "AWS_LAMBDA_FUNCTION_MEMORY_SIZE";
    Ok(parse::<u64>(NAME, &required(NAME)?)?.saturating_mul(1 << 20))
}

/// What a stage that fetches shops is built from.
pub fn fetch_context(ports: Ports, network: Arc<dyn Network>) -> Result<FetchContext> {
    Ok(FetchContext::new(ports, network, operator()?))
}

/// The caps that hold for all tenants.
fn operator() -> Result<Operator> {
    let usual = Operator::default();
    let operator = Operator {
        max_rate: optional("STOCKTAKE_MAX_RATE")?.unwrap_or(usual.max_rate),
        max_concurrency: optional("STOCKTAKE_MAX_CONCURRENCY")?.unwrap_or(usual.max_concurrency),
        ..usual
    };
    operator.check().map_err(|rule| Error::port("start", rule))?;
    Ok(operator)
}

fn parse<T: FromStr<Err: Display>>(name: &str, text: &str) -> Result<T> {
    text.trim().parse().map_err(|error| Error::port("start", format!("{name}: {error}")))
}
