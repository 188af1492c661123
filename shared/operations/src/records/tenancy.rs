//! Naming and making tenants.

use stocktake_ports::Condition;
use stocktake_records::{
    Ports,
    tenant::{Limits, Tenant},
};

use crate::problem::{Problem, Result};

/// Makes a tenant; none if the name is taken.
pub async fn create(ports: &Ports, name: &str, limits: Limits) -> Result<Option<Tenant>> {
    let fits = (1..=64).contains(&name.len())
        && name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    if !fits {
        return Err(Problem::invalid(
            "A tenant's name has 1 to 64 letters, digits, dots, dashes or underscores, and starts \
             with a letter or digit.",
        ));
    }
    let tenant = Tenant { name: name.to_owned(), limits, created_at: ports.clock.now() };
    Ok(ports.put_if(&tenant, Condition::Absent).await?.map(|_| tenant))
}

/// Makes a tenant with the default limits, unless it exists.
pub async fn ensure(ports: &Ports, name: &str) -> Result<()> {
    create(ports, name, Limits::default()).await.map(drop)
}
