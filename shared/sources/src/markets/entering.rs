//! Works the links and forms that put a session into a market.

use http::{HeaderValue, Method, header};
use stocktake_extract::{Input, MarketAction, market_options};
use stocktake_fetch::{Failure, FailureKind, HttpRequest, HttpResponse};
use stocktake_pipeline::{
    retry::Setback,
    visitor::{Arrival, Visitor},
};
use stocktake_records::market::Switch;
use url::{Url, form_urlencoded};

const ADVICE: &str = "Diagnose the shop's own address, which lists its markets with theirs.";

/// Works the switches at the end of the `typed` address, given its start page. Gives the start page
/// as it is afterwards.
pub async fn enter(
    visitor: &mut Visitor<'_>,
    typed: &Url,
    mut start: Arrival,
) -> Result<Arrival, Setback> {
    for switch in Switch::all_of(typed) {
        let Some(request) = switch_request(&switch, &start.url, &start.response)? else { continue };
        let status = visitor.guess(&request).await?.status;
        if status >= 400 {
            let detail =
                format!("The shop answers the market's switch {switch} with status {status}.");
            return Err(Failure::new(FailureKind::Http4xx, detail).advising(ADVICE).into());
        }
        let mut again =
            HttpRequest { timeout: visitor.page_timeout(), ..HttpRequest::get(typed.clone()) };
        again.url.set_fragment(None);
        start = visitor.get(again).await?;
    }
    Ok(start)
}

/// The request that works a switch on the start page at `url`. A cookie needs none.
pub(crate) fn switch_request(
    switch: &Switch,
    url: &Url,
    page: &HttpResponse,
) -> Result<Option<HttpRequest>, Failure> {
    let request = match switch {
        Switch::Cookie(..) => return Ok(None),
        Switch::Link(path) => url.join(path).ok().map(HttpRequest::get),
        Switch::Form(name, value) => {
            let body = page.body.head(usize::MAX)?;
            let input =
                Input { content_type: page.header("content-type"), ..Input::new(&body, url) };
            market_options(&input).into_iter().find_map(|option| match option.action {
                MarketAction::Post { url: to, choice, fields }
                    if choice.0 == *name && choice.1 == *value =>
                {
                    Some(post(to, fields.into_iter().chain([choice])))
                }
                _ => None,
            })
        }
    };
    let Some(mut request) = request.filter(|request| request.url.origin() == url.origin()) else {
        let detail = format!("The start page has no switch {switch}.");
        return Err(Failure::new(FailureKind::Parse, detail).advising(ADVICE));
    };
    // Forms check where they were sent from, and switches lead back there.
    let origin = url.origin().ascii_serialization();
    for (name, value) in [(header::REFERER, url.as_str()), (header::ORIGIN, &origin)] {
        if let Ok(value) = HeaderValue::from_str(value) {
            request.headers.insert(name, value);
        }
    }
    Ok(Some(request))
}

fn post(url: Url, fields: impl Iterator<Item = (String, String)>) -> HttpRequest {
    let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
    let mut request =
        HttpRequest { method: Method::POST, body: Some(body.into()), ..HttpRequest::get(url) };
    let form = HeaderValue::from_static("application/x-www-form-urlencoded");
    request.headers.insert(header::CONTENT_TYPE, form);
    request
}
