//! Getting an account, and looking after one's own.

use serde::{Deserialize, Serialize};
use stocktake_records::{
    store::Record,
    tenant::{DEFAULT_TENANT, Limits},
};
use utoipa::ToSchema;

use super::sessions::{self, SignedIn};
use crate::{
    access::{Access, Grant, Role, Scope},
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::{
        account::{self, Account},
        link, lockout, password, tenancy,
    },
    reply::Done,
};

/// The limits of a tenant that signs itself up. The operator can raise them.
const SIGN_UP_LIMITS: Limits =
    Limits { shops: 5, pages_per_crawl: 50_000, submissions_per_hour: 30 };

/// Say who is calling.
#[derive(Deserialize, ToSchema)]
pub struct WhoAmI {}

/// The caller, and what they may do.
#[derive(Serialize, ToSchema)]
pub struct Me {
    /// A member's e-mail address, or a key's id and name.
    name: String,
    tenant: String,
    role: Role,
    scopes: Vec<Scope>,
}

impl Operation for WhoAmI {
    const ROUTE: Route = Route::get("/v1/me", Access::Role(Role::Viewer, &Scope::ALL));
    type Target = ();
    type Reply = Me;

    async fn run(self, call: &Call, (): &()) -> Result<Me> {
        let caller = call.caller.clone();
        let Grant { role, scopes, .. } = caller.grant;
        Ok(Me { name: caller.name, tenant: caller.tenant, role, scopes })
    }
}

/// Sign up. This makes a new tenant and its first admin, if the installation allows it.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SignUp {
    /// The new tenant's name.
    pub tenant: String,
    /// The e-mail address with which the admin will sign in.
    pub email: String,
    /// The password, of 10 to 256 characters.
    #[schema(min_length = 10, max_length = 256, format = Password)]
    pub password: String,
}

impl Operation for SignUp {
    const ROUTE: Route = Route::post("/v1/sign-up", Access::Anyone).created().unaudited();
    type Target = ();
    type Reply = SignedIn;

    async fn run(self, call: &Call, (): &()) -> Result<SignedIn> {
        if !call.config().sign_up {
            return Err(Problem::forbidden("Sign-up is off here. Ask an admin for an invitation."));
        }
        let ports = call.ports();
        let email = account::email(&self.email)?;
        let password = password::hash(self.password).await?;
        if account::by_email(ports, &email).await?.is_some() {
            return Err(account::taken());
        }
        // Shops crawled from the command line are in the default tenant before it has a record.
        tenancy::ensure(ports, DEFAULT_TENANT).await?;
        let tenant = tenancy::create(ports, self.tenant.trim(), SIGN_UP_LIMITS).await?;
        let tenant = tenant.ok_or_else(|| Problem::conflict("This name is taken."))?;
        match account::create(ports, &tenant.name, Role::Admin, email, password).await {
            Ok(account) => sessions::begin(call, account, "Sign up").await,
            Err(problem) => {
                ports.table.delete(&tenant.key()).await?;
                Err(problem)
            }
        }
    }
}

/// Use a one-time link. An invitation makes the account; a reset link sets its password and ends
/// its sessions.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RedeemLink {
    /// The last part of the link.
    pub token: String,
    /// Needed only if the invitation names none.
    pub email: Option<String>,
    /// The new password, of 10 to 256 characters.
    #[schema(min_length = 10, max_length = 256, format = Password)]
    pub password: String,
}

impl Operation for RedeemLink {
    const ROUTE: Route = Route::post("/v1/welcome", Access::Anyone).created().unaudited();
    type Target = ();
    type Reply = SignedIn;

    async fn run(self, call: &Call, (): &()) -> Result<SignedIn> {
        let ports = call.ports();
        let link = link::open(ports, &self.token).await?;
        let email =
            account::email(link.email.as_ref().or(self.email.as_ref()).map_or("", |it| it))?;
        let password = password::hash(self.password).await?;
        if link.resets.is_none() && account::by_email(ports, &email).await?.is_some() {
            return Err(account::taken());
        }
        link::spend(ports, &link).await?;
        lockout::clear(ports, &email).await?;
        if let Some(id) = &link.resets {
            let account = account::set_password(ports, id, password, None).await?;
            return sessions::begin(call, account, "Reset the password").await;
        }
        let account = account::create(ports, &link.tenant, link.role, email, password).await?;
        sessions::begin(call, account, "Accept an invitation").await
    }
}

/// Change the password. All other sessions end.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ChangePassword {
    /// The current password.
    #[schema(format = Password)]
    pub current: String,
    /// The new password, of 10 to 256 characters.
    #[schema(min_length = 10, max_length = 256, format = Password)]
    pub new: String,
}

impl Operation for ChangePassword {
    const ROUTE: Route = Route::put("/v1/me/password", Access::Member).unaudited();
    type Target = ();
    type Reply = Done;

    async fn run(self, call: &Call, (): &()) -> Result<Done> {
        let ports = call.ports();
        let (id, session) = call.member()?;
        let account: Account = call.find(id).await?;
        let new = password::hash(self.new).await?;
        lockout::attempt(ports, &account.member.email).await?;
        if !password::verify(self.current, Some(account.password.clone())).await? {
            return Err(Problem::invalid("The current password is wrong."));
        }
        lockout::clear(ports, &account.member.email).await?;
        account::set_password(ports, id, new, Some(session)).await?;
        link::withdraw_resets(ports, &account.member.tenant, id).await?;
        call.audit::<Self>(&account, "").await;
        Ok(Done)
    }
}
