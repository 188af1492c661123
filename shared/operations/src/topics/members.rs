//! An admin's management of members and invitations.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_records::store::Record;
use utoipa::ToSchema;

use crate::{
    access::{Access, Grant, Role},
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::{
        account::{self, Account, Member},
        link::{self, Link},
    },
    reply::{Done, Page},
};

/// Refuses a change to the caller's own membership, which could leave a tenant without an admin.
fn refuse_own(call: &Call, account: &Account) -> Result<()> {
    if call.member().is_ok_and(|(own, _)| own == account.member.id) {
        return Err(Problem::conflict("Another admin has to change your own membership."));
    }
    Ok(())
}

/// List the members.
#[derive(Deserialize, ToSchema)]
pub struct ListMembers {}

impl Operation for ListMembers {
    const ROUTE: Route = Route::get("/v1/members", Access::ADMINISTER);
    type Target = ();
    type Reply = Page<Member>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let query = Account::query(call.caller.listed_tenant());
        let mut accounts: Vec<Account> = call.ports().list(&query).await?;
        accounts.retain(|account| call.sees(account));
        accounts.sort_by(|one, other| one.member.email.cmp(&other.member.email));
        Ok(Page::whole(accounts).map(|account| account.member))
    }
}

/// Change a member's role. It counts from their next request.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ChangeRole {
    /// The new role.
    pub role: Role,
}

impl Operation for ChangeRole {
    const ROUTE: Route = Route::patch("/v1/members/{member}", Access::ADMINISTER);
    type Target = Account;
    type Reply = Member;

    async fn run(self, call: &Call, account: &Account) -> Result<Member> {
        refuse_own(call, account)?;
        call.caller.may_grant(&Grant::whole(self.role))?;
        // A link that an admin made for a viewer must not open an operator's account.
        link::withdraw_resets(call.ports(), &account.member.tenant, &account.member.id).await?;
        let change = |account: &mut Account| {
            account.member.role = self.role;
            true
        };
        let changed = call.ports().update(&account.key(), change).await?;
        changed.map(|account| account.member).ok_or_else(|| Problem::no_such("member"))
    }

    fn detail(&self) -> String {
        format!("to {}", self.role)
    }
}

/// Remove a member. Their sessions end.
#[derive(Deserialize, ToSchema)]
pub struct RemoveMember {}

impl Operation for RemoveMember {
    const ROUTE: Route = Route::delete("/v1/members/{member}", Access::ADMINISTER);
    type Target = Account;
    type Reply = Done;

    async fn run(self, call: &Call, account: &Account) -> Result<Done> {
        refuse_own(call, account)?;
        account::remove(call.ports(), account).await.map(|()| Done)
    }
}

/// A one-time link.
#[derive(Serialize, ToSchema)]
pub struct Invitation {
    /// Its id.
    pub id: String,
    /// Whom it is for; null if whoever opens it chooses.
    pub email: Option<String>,
    /// The role of the account that it is for.
    pub role: Role,
    /// When it stops working.
    #[schema(value_type = String, format = DateTime)]
    pub expires_at: Timestamp,
    /// The link. It is shown only when it is made; Stocktake sends no e-mail.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
}

impl Invitation {
    fn new(link: Link, url: Option<String>) -> Self {
        Self { id: link.id, email: link.email, role: link.role, expires_at: link.expires_at, url }
    }
}

/// Issue a link to reset a password. It works once, for 24 hours, and replaces earlier ones.
#[derive(Deserialize, ToSchema)]
pub struct IssueResetLink {}

impl Operation for IssueResetLink {
    const ROUTE: Route = Route::post("/v1/members/{member}/reset", Access::ADMINISTER).created();
    type Target = Account;
    type Reply = Invitation;

    async fn run(self, call: &Call, account: &Account) -> Result<Invitation> {
        let Member { id, email, tenant, role, .. } = account.member.clone();
        call.caller.may_grant(&Grant::whole(role))?;
        link::withdraw_resets(call.ports(), &tenant, &id).await?;
        let (link, path) = link::issue(call.ports(), &tenant, role, Some(email), Some(id)).await?;
        Ok(Invitation::new(link, Some(call.address(&path))))
    }
}

/// Invite a member. The link works once, for 7 days.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Invite {
    /// Without one, whoever opens the link types their own.
    #[schema(example = "owner@shop.example")]
    pub email: Option<String>,
    /// The role that the new member gets.
    pub role: Role,
}

impl Operation for Invite {
    const ROUTE: Route = Route::post("/v1/invitations", Access::ADMINISTER).created();
    type Target = ();
    type Reply = Invitation;

    async fn run(self, call: &Call, (): &()) -> Result<Invitation> {
        call.caller.may_grant(&Grant::whole(self.role))?;
        let email = self.email.as_deref().map(account::email).transpose()?;
        if let Some(email) = &email
            && account::by_email(call.ports(), email).await?.is_some_and(|it| call.sees(&it))
        {
            return Err(account::taken());
        }
        let tenant = &call.caller.tenant;
        let (link, path) = link::issue(call.ports(), tenant, self.role, email, None).await?;
        Ok(Invitation::new(link, Some(call.address(&path))))
    }

    fn detail(&self) -> String {
        format!("{} as {}", self.email.as_deref().unwrap_or_default(), self.role)
    }
}

/// List the invitations that are still open.
#[derive(Deserialize, ToSchema)]
pub struct ListInvitations {}

impl Operation for ListInvitations {
    const ROUTE: Route = Route::get("/v1/invitations", Access::ADMINISTER);
    type Target = ();
    type Reply = Page<Invitation>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let links: Vec<Link> = call.ports().list(&Link::query(call.caller.listed_tenant())).await?;
        let open = links.into_iter().filter(|link| link.resets.is_none() && call.sees(link));
        Ok(Page::whole(open).map(|link| Invitation::new(link, None)))
    }
}

/// Withdraw an invitation.
#[derive(Deserialize, ToSchema)]
pub struct WithdrawInvitation {}

impl Operation for WithdrawInvitation {
    const ROUTE: Route = Route::delete("/v1/invitations/{invitation}", Access::ADMINISTER);
    type Target = Link;
    type Reply = Done;

    async fn run(self, call: &Call, link: &Link) -> Result<Done> {
        call.ports().table.delete(&link.key()).await?;
        Ok(Done)
    }
}
