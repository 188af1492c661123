//! Signing in, signing up, and opening a one-time link.

use axum::{http::Method, response::Response};
use maud::{Markup, html};
use stocktake_operations::{
    access::{Access, Identity},
    problem::{Problem, Result},
    records::{link, session::Session},
    target::Part,
    topics::{
        accounts::{RedeemLink, SignUp},
        sessions::{SignIn, SignedIn},
    },
    web::Endpoint,
};

use crate::{
    cookie,
    fields::{Input, hidden, input, submit},
    frame,
    route::{action, endpoint, page},
    visit::Visit,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<SignIn>("/sign-in", sign_in_page),
        action::<SignIn>("/sign-in", sign_in),
        page::<SignUp>("/sign-up", sign_up_page),
        action::<SignUp>("/sign-up", sign_up),
        endpoint(Method::GET, "/welcome/{token}", Access::Anyone, welcome_page),
        endpoint(Method::POST, "/welcome/{token}", Access::Anyone, redeem),
    ]
}

/// A page with a form for someone who may have no cookie yet.
fn anonymous_page(visit: &Visit, title: &str, content: &Markup) -> Response {
    let page = frame::card_page(visit, title, &html! { h1 { (title) } (content) });
    cookie::set(visit, page, &visit.cookie)
}

/// Ends the browser's earlier session, if any, sets the cookie of the new one, and redirects.
async fn enter(visit: &Visit, signed_in: SignedIn) -> Result<Response> {
    if let Ok((_, earlier)) = visit.member() {
        visit.ports().table.delete(&Session::key_of(earlier)).await?;
    }
    Ok(cookie::set(visit, visit.go(visit.path_in("next", "/")), &signed_in.token))
}

fn email() -> Input<'static> {
    input("email", "E-mail address").kind("email").autocomplete("username").required()
}

pub(super) fn new_password(label: &str) -> Input<'_> {
    let field = input("password", label).kind("password").autocomplete("new-password");
    field.hint("At least 10 characters.").required()
}

async fn sign_in_page(visit: Visit, (): ()) -> Result<Response> {
    if visit.caller.identity != Identity::Anonymous {
        return Ok(visit.go(visit.path_in("next", "/")));
    }
    let fields = html! {
        (hidden("next", visit.path_in("next", "/")))
        (email().focused())
        (input("password", "Password").kind("password").autocomplete("current-password").required())
        (submit("Sign in"))
    };
    let content = html! {
        (visit.form::<SignIn>("/sign-in", &fields))
        p.muted {
            small { "Forgot your password? An admin of your team can give you a link to reset it." }
        }
        @if visit.config().sign_up {
            p { "New here? " a href=(visit.href("/sign-up")) { "Create an account" } }
        }
    };
    Ok(anonymous_page(&visit, "Sign in", &content))
}

async fn sign_in(visit: Visit, (): ()) -> Result<Response> {
    let email = visit.form.text("email").into();
    let password = visit.form.exact("password").into();
    enter(&visit, visit.perform(SignIn { email, password }, &()).await?).await
}

async fn sign_up_page(visit: Visit, (): ()) -> Result<Response> {
    if !visit.config().sign_up {
        return Err(Problem::not_found("Sign-up is off here. Ask an admin for an invitation."));
    }
    let fields = html! {
        (input("tenant", "Your team's name")
            .hint("Letters, digits and dashes, such as acme-outdoor.")
            .required()
            .focused())
        (email())
        (new_password("Password"))
        (submit("Create the account"))
    };
    let content = html! {
        (visit.form::<SignUp>("/sign-up", &fields))
        p { "Have an account? " a href=(visit.href("/sign-in")) { "Sign in" } }
    };
    Ok(anonymous_page(&visit, "Create an account", &content))
}

async fn sign_up(visit: Visit, (): ()) -> Result<Response> {
    let form = &visit.form;
    let sign_up = SignUp {
        tenant: form.text("tenant").into(),
        email: form.text("email").into(),
        password: form.exact("password").into(),
    };
    enter(&visit, visit.perform(sign_up, &()).await?).await
}

async fn welcome_page(visit: Visit, token: Part<()>) -> Result<Response> {
    let link = link::open(visit.ports(), &token.name).await?;
    let (title, button) = match link.resets {
        Some(_) => ("Choose a new password", "Save and sign in"),
        None => ("Welcome to Stocktake", "Create the account"),
    };
    let fields = html! {
        @if let Some(address) = &link.email {
            label.field {
                span { "E-mail address" }
                input readonly autocomplete="username" value=(address);
            }
        } @else {
            (email().focused())
        }
        (new_password("Password"))
        (submit(button))
    };
    let content = html! {
        @if link.resets.is_none() {
            p.muted { "You are joining " strong { (link.tenant) } " as " (link.role) "." }
        }
        (visit.form::<RedeemLink>(&visit.path, &fields))
    };
    Ok(anonymous_page(&visit, title, &content))
}

async fn redeem(visit: Visit, token: Part<()>) -> Result<Response> {
    let email = visit.form.filled("email");
    let password = visit.form.exact("password").into();
    enter(&visit, visit.perform(RedeemLink { token: token.name, email, password }, &()).await?)
        .await
}
