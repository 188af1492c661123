//! Signing in and out.

use axum::http::header;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_records::store::Record;
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::{
        account::{self, Account, Member},
        audit, lockout, password, session,
    },
    reply::{Done, Page},
    target::Part,
};

/// A new session.
#[derive(Serialize, ToSchema)]
pub struct SignedIn {
    /// What to send as `Authorization: Bearer`. It lasts 14 days.
    pub token: String,
    /// The member who is signed in.
    pub member: Member,
}

pub(super) async fn begin(call: &Call, account: Account, action: &str) -> Result<SignedIn> {
    let member = account.member;
    let user_agent = call.header(header::USER_AGENT).unwrap_or("");
    let token = session::start(call.ports(), &member.id, user_agent).await?;
    audit::record(call.ports(), &member.tenant, &member.email, action, "").await;
    Ok(SignedIn { token, member })
}

/// Sign in. Five wrong passwords lock the address for 15 minutes.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SignIn {
    /// The member's e-mail address.
    pub email: String,
    /// The member's password.
    #[schema(format = Password)]
    pub password: String,
}

impl Operation for SignIn {
    const ROUTE: Route = Route::post("/v1/sign-in", Access::Anyone).created().unaudited();
    type Target = ();
    type Reply = SignedIn;

    async fn run(self, call: &Call, (): &()) -> Result<SignedIn> {
        let ports = call.ports();
        let email = account::email(&self.email)?;
        lockout::attempt(ports, &email).await?;
        let account = account::by_email(ports, &email).await?;
        let hash = account.as_ref().map(|account| account.password.clone());
        match (password::verify(self.password, hash).await?, account) {
            (true, Some(account)) => {
                lockout::clear(ports, &email).await?;
                begin(call, account, "Sign in").await
            }
            (_, account) => {
                if let Some(Account { member, .. }) = account {
                    audit::record(ports, &member.tenant, &email, "Give a wrong password", "").await;
                }
                Err(Problem::unauthorized("The e-mail address or the password is wrong."))
            }
        }
    }
}

/// One of the caller's sessions.
#[derive(Serialize, ToSchema)]
#[schema(as = Session)]
pub struct SessionView {
    /// Its id.
    pub id: String,
    /// Whether it is the one that is asking.
    pub current: bool,
    /// The `User-Agent` of the client that signed in.
    pub user_agent: String,
    /// When the member signed in.
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    /// When it was last used, to within ten minutes.
    #[schema(value_type = String, format = DateTime)]
    pub seen_at: Timestamp,
}

/// List one's own sessions.
#[derive(Deserialize, ToSchema)]
pub struct ListSessions {}

impl Operation for ListSessions {
    const ROUTE: Route = Route::get("/v1/me/sessions", Access::Member);
    type Target = ();
    type Reply = Page<SessionView>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let (account, current) = call.member()?;
        let mut sessions = session::list(call.ports(), account).await?;
        sessions.sort_by_key(|session| std::cmp::Reverse(session.seen_at));
        Ok(Page::whole(sessions).map(|session| SessionView {
            current: session.id == current,
            id: session.id,
            user_agent: session.user_agent,
            created_at: session.created_at,
            seen_at: session.seen_at,
        }))
    }
}

/// End a session.
#[derive(Deserialize, ToSchema)]
pub struct EndSession {}

impl Operation for EndSession {
    const ROUTE: Route = Route::delete("/v1/me/sessions/{session}", Access::Member).unaudited();
    type Target = Part<()>;
    type Reply = Done;

    async fn run(self, call: &Call, named: &Part<()>) -> Result<Done> {
        let account: Account = call.find(call.member()?.0).await?;
        let sessions = session::list(call.ports(), &account.member.id).await?;
        let session = sessions.iter().find(|session| session.id == named.name);
        call.ports()
            .table
            .delete(&session.ok_or_else(|| Problem::no_such("session"))?.key())
            .await?;
        call.audit::<Self>(&account, "").await;
        Ok(Done)
    }
}

/// End all sessions. That includes the one that is asking.
#[derive(Deserialize, ToSchema)]
pub struct EndAllSessions {}

impl Operation for EndAllSessions {
    const ROUTE: Route = Route::delete("/v1/me/sessions", Access::Member).unaudited();
    type Target = ();
    type Reply = Done;

    async fn run(self, call: &Call, (): &()) -> Result<Done> {
        let account: Account = call.find(call.member()?.0).await?;
        session::end_all(call.ports(), &account.member.id, None).await?;
        call.audit::<Self>(&account, "").await;
        Ok(Done)
    }
}
