//! The fields of a submitted form, or of a page's query.

use std::str::FromStr;

use axum::{
    body::Body,
    extract::{DefaultBodyLimit, FromRequest, Multipart, Request},
    http::header,
};
use bytes::Bytes;
use serde::de::DeserializeOwned;
use stocktake_catalog::{Amount, price};
use stocktake_operations::{
    access::Identity,
    call::Call,
    problem::{Problem, Result},
    variant::named,
    web::{MAX_BODY_BYTES, read_body},
};

#[derive(Clone, Default)]
pub(crate) struct Form {
    fields: Vec<(String, String)>,
    /// A form has at most one file: its name and its content.
    file: Option<(String, Bytes)>,
}

impl Form {
    pub(crate) fn from_query(query: &[u8]) -> Self {
        Self { fields: url::form_urlencoded::parse(query).into_owned().collect(), file: None }
    }

    pub(crate) async fn from_body(call: &Call, body: Body) -> Result<Self> {
        let content_type = call.header(header::CONTENT_TYPE).unwrap_or_default();
        if !content_type.starts_with("multipart/") || call.caller.identity == Identity::Anonymous {
            return Ok(Self::from_query(&read_body(call, body, MAX_BODY_BYTES).await?));
        }
        let bytes = read_body(call, body, call.config().max_upload_bytes).await?;
        let mut request = Request::new(bytes.into());
        *request.headers_mut() = call.headers.clone();
        DefaultBodyLimit::disable().apply(&mut request);
        let form = Self::from_parts(request).await;
        form.ok_or_else(|| Problem::invalid("The upload did not arrive whole. Try again."))
    }

    async fn from_parts(request: Request) -> Option<Self> {
        let (mut parts, mut form) =
            (Multipart::from_request(request, &()).await.ok()?, Self::default());
        while let Some(part) = parts.next_field().await.ok()? {
            let name = part.name().unwrap_or_default().to_owned();
            match part.file_name().map(str::to_owned) {
                Some(file_name) => form.file = Some((file_name, part.bytes().await.ok()?)),
                None => form.fields.push((name, part.text().await.ok()?)),
            }
        }
        Some(form)
    }

    /// Every value of a field, as it was typed.
    pub(crate) fn all(&self, name: &str) -> Vec<&str> {
        self.fields.iter().filter(|field| field.0 == name).map(|field| field.1.as_str()).collect()
    }

    /// A field as it was typed, as a password must be.
    pub(crate) fn exact(&self, name: &str) -> &str {
        self.all(name).first().copied().unwrap_or_default()
    }

    pub(crate) fn text(&self, name: &str) -> &str {
        self.exact(name).trim()
    }

    pub(crate) fn filled(&self, name: &str) -> Option<String> {
        Some(self.text(name).to_owned()).filter(|text| !text.is_empty())
    }

    pub(crate) fn is_on(&self, name: &str) -> bool {
        !self.text(name).is_empty()
    }

    /// The variant that a field names.
    pub(crate) fn choice<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        named(self.text(name))
    }

    /// The variant that a field names, if it is filled.
    pub(crate) fn optional_choice<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        if self.is_on(name) { self.choice(name).map(Some) } else { Ok(None) }
    }

    /// The variants that a group of check boxes names.
    pub(crate) fn choices<T: DeserializeOwned>(&self, name: &str) -> Result<Vec<T>> {
        self.all(name).into_iter().map(named).collect()
    }

    /// A number, if the field is filled. A decimal comma counts as a point.
    pub(crate) fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        let Some(typed) = self.filled(name) else { return Ok(None) };
        let plain = match price::typed(&typed) {
            Ok(amount) if typed.contains(',') => amount.decimal().to_string(),
            _ => typed.clone(),
        };
        plain.parse().map(Some).map_err(|_| {
            Problem::invalid(format!(
                "\"{typed}\" is not a number that fits here. Write it like 12 or 4.90."
            ))
        })
    }

    /// An amount of money, if the field is filled.
    pub(crate) fn amount(&self, name: &str) -> Result<Option<Amount>> {
        self.filled(name).map(|typed| price::typed(&typed).map_err(Problem::invalid)).transpose()
    }

    /// Every field, as it was sent.
    pub(crate) fn fields(&self) -> &[(String, String)] {
        &self.fields
    }

    pub(crate) fn file(&self) -> Result<(String, Bytes)> {
        let chosen = self.file.clone().filter(|(name, _)| !name.is_empty());
        chosen.ok_or_else(|| Problem::invalid("Choose a file."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_comma_is_read_unless_it_could_group_thousands() {
        let form = Form::from_query(b"a=4,90&b=+4.90+&c=1,299&d=");
        let amount = |name| form.amount(name).map(|it| it.map(|it| it.to_string()));
        assert_eq!(amount("a").unwrap().unwrap(), "4.90");
        assert_eq!(amount("b").unwrap().unwrap(), "4.90");
        assert!(amount("c").is_err());
        assert_eq!(amount("d").unwrap(), None);
    }
}
