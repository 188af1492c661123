//! A tenant's members, API keys and audit log, a page for each.

mod audit;
mod keys;
mod members;

use maud::html;
use stocktake_operations::{access::Role, web::Endpoint};

use crate::{
    fields::{Options, variants},
    frame::Frame,
    visit::Visit,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    [members::endpoints(), keys::endpoints(), audit::endpoints()].into_iter().flatten().collect()
}

fn frame(visit: &Visit) -> Frame<'_> {
    let links = [("Members", "/team"), ("API keys", "/team/keys"), ("Audit log", "/team/audit")];
    Frame::new(visit, "Team", &html! {})
        .with_tabs(&visit.path, &links.map(|(name, path)| (name, path.to_owned())))
}

fn roles(visit: &Visit) -> Options {
    let grantable = Role::ALL.into_iter().filter(|role| *role <= visit.caller.grant.role);
    variants("", &grantable.collect::<Vec<_>>())
}
