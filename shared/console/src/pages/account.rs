//! One's own password and sessions.

use axum::{http::Method, response::Response};
use maud::html;
use stocktake_operations::{
    access::Access,
    problem::Result,
    target::Part,
    topics::{
        accounts::ChangePassword,
        sessions::{EndAllSessions, EndSession, ListSessions},
    },
    web::Endpoint,
};

use super::sign_in::new_password;
use crate::{
    cookie,
    fields::{input, submit},
    frame::Frame,
    route::{action, endpoint, page},
    visit::{Button, Visit},
    widgets::{Tone, badge, card, table, when},
    wording,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListSessions>("/account", show),
        action::<ChangePassword>("/account/password", change_password),
        action::<EndSession>("/account/sessions/{session}/end", end_session),
        action::<EndAllSessions>("/account/sessions/end", end_all),
        endpoint(Method::POST, "/sign-out", Access::Member, sign_out),
    ]
}

async fn show(visit: Visit, (): ()) -> Result<Response> {
    let rows = html! {
        @for session in visit.perform(ListSessions {}, &()).await?.items {
            tr {
                td.wide { (wording::browser(&session.user_agent)) }
                td data-label="Signed in" { (when(&visit, session.created_at)) }
                td data-label="Last used" { (when(&visit, session.seen_at)) }
                td.actions {
                    @if session.current {
                        (badge(Tone::Good, "This one"))
                    } @else {
                        (visit.button::<EndSession>(
                            &format!("/account/sessions/{}/end", session.id),
                            Button::small("End"),
                        ))
                    }
                }
            }
        }
    };
    let sessions = html! {
        (table(&["Browser", "Signed in", "Last used", ""], &rows))
        .row {
            (visit.button::<EndAllSessions>(
                "/account/sessions/end",
                Button::plain("Sign out everywhere"),
            ))
        }
    };
    let password = html! {
        .fields {
            (input("current", "Current password")
                .kind("password")
                .autocomplete("current-password")
                .required())
            (new_password("New password"))
        }
        (submit("Change the password"))
    };
    let password = visit.form::<ChangePassword>("/account/password", &password);
    let content = html! {
        .stack.narrow {
            (card("Password", "Changing it signs you out everywhere else.", &password))
            (card("Sessions", "Where you are signed in. A session lasts 14 days.", &sessions))
        }
    };
    Frame::new(&visit, &visit.caller.name, &html! {}).show(content).await
}

async fn change_password(visit: Visit, (): ()) -> Result<Response> {
    let current = visit.form.exact("current").into();
    let new = visit.form.exact("password").into();
    visit.perform(ChangePassword { current, new }, &()).await?;
    visit.done("/account", "Your password is changed.").await
}

async fn end_session(visit: Visit, session: Part<()>) -> Result<Response> {
    visit.perform(EndSession {}, &session).await?;
    visit.done("/account", "The session has ended.").await
}

async fn end_all(visit: Visit, (): ()) -> Result<Response> {
    visit.perform(EndAllSessions {}, &()).await?;
    Ok(cookie::set(&visit, visit.go("/sign-in"), ""))
}

async fn sign_out(visit: Visit, (): ()) -> Result<Response> {
    visit.perform(EndSession {}, &Part { of: (), name: visit.member()?.1.to_owned() }).await?;
    Ok(cookie::set(&visit, visit.go("/sign-in"), ""))
}
