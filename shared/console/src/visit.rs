//! A browser's request: its call, its form, and the ways to link, to redirect and to draw a form.

use std::ops::Deref;

use axum::{
    Json,
    response::{IntoResponse, Redirect, Response},
};
use maud::{Markup, html};
use serde::{Deserialize, Serialize};
use stocktake_operations::{
    call::Call,
    operation::Operation,
    problem::Result,
    records::{secret, session},
};
use stocktake_ports::vault::Sealed;
use stocktake_records::{ids, publication::FeedLoss};

use super::{fields::hidden, form::Form, frame};

/// The field by which a form says that the user has seen what it takes out of the feeds.
pub(crate) const CONFIRMED: &str = "confirmed";

#[derive(Clone)]
pub(crate) struct Visit {
    pub(crate) call: Call,
    /// The path, without the public prefix.
    pub(crate) path: String,
    pub(crate) form: Form,
    /// The cookie's value; a new random one if the browser sent none.
    pub(crate) cookie: String,
    pub(crate) notice: Option<Sealed>,
}

impl Deref for Visit {
    type Target = Call;

    fn deref(&self) -> &Call {
        &self.call
    }
}

/// What the page after a form says.
#[derive(Serialize, Deserialize)]
pub(crate) struct Notice {
    pub(crate) text: String,
    /// A key or link that is shown this once.
    pub(crate) secret: Option<String>,
}

/// A path with a query of the pairs that have a value.
pub(crate) fn with_query<'a>(
    path: &str,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> String {
    let pairs = pairs.into_iter().filter(|(_, value)| !value.is_empty());
    let query = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
    if query.is_empty() { path.to_owned() } else { format!("{path}?{query}") }
}

impl Visit {
    pub(crate) fn new(call: Call, path: String) -> Self {
        Self { call, path, form: Form::default(), cookie: ids::token(24), notice: None }
    }

    /// What a form must carry: only a page of ours can know it, and it changes at sign-in.
    pub(crate) fn csrf(&self) -> String {
        secret::hash(&format!("csrf {}", self.cookie))
    }

    /// Whether the console's own script sent this, and wants JSON instead of a redirect.
    pub(crate) fn is_by_script(&self) -> bool {
        self.header("x-stocktake-script").is_some()
    }

    pub(crate) fn href(&self, path: &str) -> String {
        format!("{}{path}", self.config().prefix())
    }

    /// This page's path and query, with some parameters replaced.
    pub(crate) fn here_with(&self, replaced: &[(&str, &str)]) -> String {
        let own: Vec<_> = url::form_urlencoded::parse(self.query.as_bytes()).collect();
        let kept = own.iter().map(|(name, value)| (&**name, &**value));
        let kept = kept.filter(|(name, _)| replaced.iter().all(|pair| pair.0 != *name));
        with_query(&self.path, kept.chain(replaced.iter().copied()))
    }

    /// The path in a field, if it is one of ours, else `otherwise`.
    pub(crate) fn path_in<'a>(&'a self, field: &str, otherwise: &'a str) -> &'a str {
        let path = self.form.text(field);
        let is_ours = path.starts_with('/')
            && !path.starts_with("//")
            && path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
        if is_ours { path } else { otherwise }
    }

    pub(crate) fn go(&self, path: &str) -> Response {
        if self.is_by_script() {
            return Json(serde_json::json!({ "location": self.href(path) })).into_response();
        }
        Redirect::to(&self.href(path)).into_response()
    }

    /// Goes to another site. The policy lets no form redirect there, so without the script this
    /// takes a link.
    pub(crate) fn leave_for(&self, url: &str) -> Response {
        if self.is_by_script() {
            return Json(serde_json::json!({ "location": url })).into_response();
        }
        let link = html! {
            h1 { "Approve access" } a.button.primary href=(url) { "Continue to the platform" }
        };
        frame::door(self, "Approve access", &link)
    }

    /// The answer that asks back, if this form would take much out of a feed and does not yet say
    /// that this is meant.
    pub(crate) fn question_about(&self, losses: &[FeedLoss]) -> Option<Response> {
        if losses.is_empty() || self.form.is_on(CONFIRMED) {
            return None;
        }
        let sentences: Vec<String> = losses.iter().map(FeedLoss::to_string).collect();
        if self.is_by_script() {
            let question = format!("{}\n\nGo ahead all the same?", sentences.join("\n"));
            return Some(Json(serde_json::json!({ "question": question })).into_response());
        }
        let title = "This takes many offers out";
        let content = html! {
            h1 { (title) }
            @for sentence in &sentences { p role="alert" { (sentence) } }
            p.muted { "Nothing is saved yet. To change your choice, go back in your browser." }
            form method="post" action=(self.href(&self.path)) {
                @for (name, value) in self.form.fields() { (hidden(name, value)) }
                (hidden(CONFIRMED, "yes"))
                button.danger { "Go ahead all the same" }
            }
        };
        Some(frame::door(self, title, &content))
    }

    /// Goes to a page that says `text`.
    pub(crate) async fn done(&self, path: &str, text: &str) -> Result<Response> {
        self.tell(path, Notice { text: text.to_owned(), secret: None }).await
    }

    /// Goes to a page that shows a secret, once.
    pub(crate) async fn reveal(&self, path: &str, text: &str, secret: String) -> Result<Response> {
        self.tell(path, Notice { text: text.to_owned(), secret: Some(secret) }).await
    }

    async fn tell(&self, path: &str, notice: Notice) -> Result<Response> {
        let (_, id) = self.member()?;
        let sealed = self.ports().vault.seal(id, &notice)?;
        session::change(self.ports(), id, |session| session.notice = Some(sealed.clone())).await?;
        Ok(self.go(path))
    }

    /// The waiting notice. A page that only refreshes itself leaves it for the next.
    pub(crate) async fn take_notice(&self) -> Result<Option<Notice>> {
        let Some(sealed) = self.notice.as_ref().filter(|_| !self.is_by_script()) else {
            return Ok(None);
        };
        let (_, id) = self.member()?;
        session::change(self.ports(), id, |session| session.notice = None).await?;
        Ok(self.ports().vault.open(id, sealed).ok())
    }

    /// A form that does `O`. Those who may not do that see it disabled.
    pub(crate) fn form<O: Operation>(&self, action: &str, fields: &Markup) -> Markup {
        let encoding = O::ROUTE.upload.then_some("multipart/form-data");
        html! {
            form method="post" action=(self.href(action)) enctype=[encoding] {
                input type="hidden" name="csrf" value=(self.csrf());
                fieldset.stack disabled[!self.may::<O>()] { (fields) }
            }
        }
    }

    /// A button that does `O`, for those who may.
    pub(crate) fn button<O: Operation>(&self, action: &str, button: Button<'_>) -> Markup {
        html! {
            @if self.may::<O>() {
                form.inline method="post" action=(self.href(action))
                    data-confirm=[button.question] {
                    input type="hidden" name="csrf" value=(self.csrf());
                    @if let Some((name, value)) = button.field {
                        input type="hidden" name=(name) value=(value);
                    }
                    button class=(button.class) { (button.label) }
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Button<'a> {
    label: &'a str,
    class: &'a str,
    question: Option<&'a str>,
    /// The name and value of a field that it sends.
    field: Option<(&'a str, &'a str)>,
}

impl<'a> Button<'a> {
    pub(crate) fn primary(label: &'a str) -> Self {
        Self { label, class: "primary", question: None, field: None }
    }

    pub(crate) fn plain(label: &'a str) -> Self {
        Self { label, class: "", question: None, field: None }
    }

    pub(crate) fn danger(label: &'a str) -> Self {
        Self { label, class: "danger", question: None, field: None }
    }

    /// For a row of a table.
    pub(crate) fn small(label: &'a str) -> Self {
        Self { label, class: "small", question: None, field: None }
    }

    /// Sends a field along.
    pub(crate) fn sending(self, name: &'a str, value: &'a str) -> Self {
        Self { field: Some((name, value)), ..self }
    }

    /// Asks before it acts.
    pub(crate) fn asking(self, question: &'a str) -> Self {
        Self { question: Some(question), ..self }
    }
}
