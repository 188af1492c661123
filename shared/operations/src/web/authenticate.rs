//! Turns a key or a session into a caller.

use axum::http::header;
use stocktake_records::tenant::{DEFAULT_TENANT, Tenant};

use crate::{
    access::{Caller, Grant, Identity, Role},
    call::Call,
    problem::Result,
    records::{
        account::Account,
        key, secret,
        session::{self, Session},
        tenancy,
    },
};

/// The header by which an operator works in another tenant.
pub const TENANT_HEADER: &str = "Stocktake-Tenant";

/// Sets the caller from the `Authorization` header. Cookies are ignored here, which is why
/// the API needs no protection against forged requests.
pub async fn by_header(call: &mut Call) -> Result<()> {
    let token = call
        .header(header::AUTHORIZATION)
        .and_then(|value| value.trim().split_once(' '))
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    if let Some((_, token)) = token
        && let Some(caller) = bearer(call, token.trim()).await?
    {
        call.caller = caller;
        if let Some(name) = call.header(TENANT_HEADER) {
            call.caller.tenant = call.find::<Tenant>(name).await?.name;
            call.caller.lists_all = false;
        }
    }
    Ok(())
}

async fn bearer(call: &Call, token: &str) -> Result<Option<Caller>> {
    let of_key = |name, grant: Grant, tenant| {
        let lists_all = grant.role == Role::Operator;
        Caller { identity: Identity::Key, name, grant, tenant, lists_all }
    };
    let configured = call.config().operator_key_hash.as_deref().map(str::to_ascii_lowercase);
    if configured.is_some_and(|hash| secret::same(hash.trim(), &secret::hash(token))) {
        if call.ports().load::<Tenant>(&Tenant::key_of(DEFAULT_TENANT)).await?.is_none() {
            tenancy::ensure(call.ports(), DEFAULT_TENANT).await?;
        }
        let name = "the configured operator key".to_owned();
        return Ok(Some(of_key(name, Grant::whole(Role::Operator), DEFAULT_TENANT.to_owned())));
    }
    if let Some(key) = key::verify(call.ports(), token).await? {
        return Ok(Some(of_key(key.label(), key.grant(), key.tenant)));
    }
    let session = session::verify(call.ports(), token).await?;
    Ok(session.map(|(session, account)| member(&session, account)))
}

/// The caller for a signed-in member. An operator works in the tenant that they switched to.
pub fn member(session: &Session, account: Account) -> Caller {
    let member = account.member;
    let tenant = match &session.tenant {
        Some(switched) if member.role == Role::Operator => switched.clone(),
        _ => member.tenant,
    };
    Caller {
        identity: Identity::Member { account: member.id, session: session.id.clone() },
        name: member.email,
        grant: Grant::whole(member.role),
        tenant,
        lists_all: false,
    }
}
