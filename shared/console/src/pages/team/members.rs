//! Members and invitations.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::Result,
    records::{
        account::{Account, Member},
        link::Link,
    },
    topics::members::{
        ChangeRole, Invite, IssueResetLink, ListInvitations, ListMembers, RemoveMember,
        WithdrawInvitation,
    },
    variant::name_of,
    web::Endpoint,
};

use super::{frame, roles};
use crate::{
    fields::{bare_select, input, select, submit},
    route::{action, page},
    visit::{Button, Visit},
    widgets::{Tone, badge, card, table, when},
    wording,
};

const ROLES: &str = "A viewer reads. A merchant also adds shops, crawls and edits. An admin also \
                     deletes shops and manages the team.";

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListMembers>("/team", members),
        action::<Invite>("/team/invitations", invite),
        action::<WithdrawInvitation>("/team/invitations/{invitation}/withdraw", withdraw),
        action::<ChangeRole>("/team/members/{member}/role", change_role),
        action::<IssueResetLink>("/team/members/{member}/reset", reset),
        action::<RemoveMember>("/team/members/{member}/remove", remove),
    ]
}

fn member_row(visit: &Visit, member: &Member) -> Markup {
    let base = format!("/team/members/{}", member.id);
    let role = html! {
        .joined {
            (bare_select("role", "Role", &roles(visit), &name_of(&member.role))) button { "Save" }
        }
    };
    html! {
        tr {
            td.wide { (member.email) small { "Joined " (when(visit, member.created_at)) } }
            @if member.email == visit.caller.name {
                td { (wording::words(&member.role)) }
                td.actions { (badge(Tone::Plain, "You")) }
            } @else {
                td { (visit.form::<ChangeRole>(&format!("{base}/role"), &role)) }
                td.actions {
                    (visit.button::<IssueResetLink>(
                        &format!("{base}/reset"),
                        Button::small("Reset password"),
                    ))
                    " "
                    (visit.button::<RemoveMember>(
                        &format!("{base}/remove"),
                        Button::small("Remove").asking("Remove this member?"),
                    ))
                }
            }
        }
    }
}

async fn members(visit: Visit, (): ()) -> Result<Response> {
    let members = visit.perform(ListMembers {}, &()).await?.items;
    let invitations = visit.perform(ListInvitations {}, &()).await?.items;
    let rows = html! {
        @for member in &members { (member_row(&visit, member)) }
        @for invitation in &invitations {
            tr {
                td.wide {
                    (invitation.email.as_deref().unwrap_or("Whoever has the link"))
                    small { "Invited; the link expires " (when(&visit, invitation.expires_at)) }
                }
                td { (wording::words(&invitation.role)) }
                td.actions {
                    (visit.button::<WithdrawInvitation>(
                        &format!("/team/invitations/{}/withdraw", invitation.id),
                        Button::small("Withdraw"),
                    ))
                }
            }
        }
    };
    let fields = html! {
        .fields {
            (input("email", "E-mail address").kind("email").required())
            (select("role", "Role", &roles(&visit), "merchant"))
        }
        (submit("Create the invitation link"))
    };
    let content = html! {
        @if !members.is_empty() || !invitations.is_empty() {
            .card.flush { (table(&["Member", "Role", ""], &rows)) }
        }
        (card("Invite a member", ROLES, &visit.form::<Invite>("/team/invitations", &fields)))
    };
    frame(&visit).show(content).await
}

async fn invite(visit: Visit, (): ()) -> Result<Response> {
    let invite = Invite { email: visit.form.filled("email"), role: visit.form.choice("role")? };
    let url = visit.perform(invite, &()).await?.url.unwrap_or_default();
    visit.reveal("/team", "Send this link to the new member. It works once, for 7 days.", url).await
}

async fn withdraw(visit: Visit, link: Link) -> Result<Response> {
    visit.perform(WithdrawInvitation {}, &link).await?;
    visit.done("/team", "The invitation is withdrawn.").await
}

async fn change_role(visit: Visit, account: Account) -> Result<Response> {
    let member = visit.perform(ChangeRole { role: visit.form.choice("role")? }, &account).await?;
    visit.done("/team", &format!("{} now has the role {}.", member.email, member.role)).await
}

async fn reset(visit: Visit, account: Account) -> Result<Response> {
    let url = visit.perform(IssueResetLink {}, &account).await?.url.unwrap_or_default();
    let text = format!("Send this link to {}. It works once, for 24 hours.", account.member.email);
    visit.reveal("/team", &text, url).await
}

async fn remove(visit: Visit, account: Account) -> Result<Response> {
    visit.perform(RemoveMember {}, &account).await?;
    visit.done("/team", &format!("{} is removed.", account.member.email)).await
}
