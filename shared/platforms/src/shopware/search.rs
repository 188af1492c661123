//! Shopware's Store API and Admin API, which take the same search criteria.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use stocktake_fetch::{Failure, FailureKind, HttpRequest};
use url::Url;

use super::{
    channel::{Channel, DEFAULT_CURRENCY},
    row::Row,
};
use crate::{
    Missing, Reply, Setback, StartPage,
    api::{Api, Grounds, Role, Site},
    json::Json,
    paging::{self, Page},
    reading::Reader,
    reply, request,
};

const FULL_PAGE: Page = Page::first(100);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Search<const ADMIN: bool> {
    /// The sales channel's key, if every visitor of the start page gets it.
    printed_key: Option<String>,
    start: Url,
    channel: Channel,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Step {
    /// The Store API's defaults, and the sales channel's domains.
    Context,
    /// The context again, for the currency of a domain that has another than the default.
    DomainContext,
    Domains,
    DefaultCurrency,
    Products(Page),
    Ids(Vec<String>),
    /// The parents of variants that stood on another page.
    Parents(Vec<Row>),
}

fn is_id(text: &str) -> bool {
    text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl<const ADMIN: bool> Api for Search<ADMIN> {
    type Step = Step;

    fn open(page: &StartPage<'_>, grounds: Grounds) -> Result<(Self, Site), &'static str> {
        let mut site = Site { prices_unsure: ADMIN, ..Site::new(request::root(page.url)) };
        let mut printed_key = None;
        if grounds != Grounds::Credentials {
            let key = page.around("SWSC", 0, 40).find_map(|(_, behind)| {
                let rest = behind.split(|c: char| !c.is_ascii_alphanumeric()).next()?;
                (rest.len() >= 16).then(|| format!("SWSC{rest}"))
            });
            printed_key = Some(key.ok_or("Shopware's Store API needs the sales channel's key, and the start page holds none.")?);
            // A headless shop names its API, which may be on another host.
            let named = page.assigned("endpoint").chain(page.assigned("shopwareEndpoint"));
            let mut named = named.filter_map(|address| {
                page.url.join(address.trim_end_matches('/').strip_suffix("store-api")?).ok()
            });
            site.api = named.find(|api| api.scheme().starts_with("http")).unwrap_or(site.api);
        }
        // The stock storefront strips this header. Its language comes with its domain.
        let language_id = page.header_values("sw-language-id").find(|id| is_id(id)).map(Into::into);
        let mut channel = Channel::default();
        channel.language_id = language_id;
        Ok((Self { printed_key, start: page.url.clone(), channel }, site))
    }

    fn survey(&self) -> Vec<Step> {
        vec![if ADMIN { Step::Domains } else { Step::Context }, Step::Products(Page::SAMPLE)]
    }

    fn role(step: &Step) -> Role {
        match step {
            Step::Context | Step::DomainContext | Step::Domains | Step::DefaultCurrency => {
                Role::Fact
            }
            Step::Products(_) | Step::Ids(_) | Step::Parents(_) => Role::Offers,
        }
    }

    fn list(&self) -> Step {
        Step::Products(FULL_PAGE)
    }

    fn look_up(&self, missing: &[Missing]) -> Vec<Step> {
        let ids = missing.iter().map(|product| product.product_id.clone()).filter(|id| is_id(id));
        ids.collect::<Vec<_>>().chunks(100).map(|ids| Step::Ids(ids.to_vec())).collect()
    }

    fn request(&self, step: &Step, site: &Site) -> HttpRequest {
        let products = |mut criteria: Value| {
            criteria["associations"] = json!({
                "manufacturer": {}, "categories": {}, "seoUrls": {},
                "cover": {"associations": {"media": {}}}, "media": {"associations": {"media": {}}},
                "options": {"associations": {"group": {}}},
                "properties": {"associations": {"group": {}}}, "unit": {},
            });
            if ADMIN {
                criteria["associations"]["visibilities"] = json!({});
            }
            site.post(if ADMIN { "api/search/product" } else { "store-api/product" }, &criteria)
        };
        let mut request = match step {
            Step::Context | Step::DomainContext => site.get("store-api/context"),
            Step::Domains => site.post(
                "api/search/sales-channel-domain",
                &json!({"limit": 100, "associations": {
                    "currency": {}, "salesChannel": {"associations": {"customerGroup": {}}},
                }}),
            ),
            Step::DefaultCurrency => {
                site.post("api/search/currency", &json!({"ids": [DEFAULT_CURRENCY]}))
            }
            Step::Products(page) => products(json!({
                "limit": page.size,
                "page": page.number,
                "total-count-mode": "exact",
                "sort": [{"field": "id", "order": "ASC"}],
            })),
            Step::Ids(ids) => products(json!({"ids": ids, "limit": FULL_PAGE.size})),
            Step::Parents(variants) => {
                let ids: BTreeSet<_> = variants.iter().filter_map(Row::parent_id).collect();
                products(json!({"ids": ids, "limit": FULL_PAGE.size}))
            }
        };
        // The Store API does not look at the host, so it has to be told the domain's currency.
        let currency_id = if ADMIN { None } else { self.channel.currency_id.as_deref() };
        let headers = [
            (if ADMIN { "sw-inheritance" } else { "sw-include-seo-urls" }, Some("1")),
            ("sw-access-key", self.printed_key.as_deref()),
            ("sw-language-id", self.channel.language_id.as_deref()),
            ("sw-currency-id", currency_id),
        ];
        for (name, value) in headers {
            if let Some(value) = value {
                request::set_header(&mut request, name, value);
            }
        }
        request
    }

    fn read(&mut self, step: Step, reply: &Reply<'_>, out: &mut Reader<'_>) -> Result<(), Setback> {
        if reply.status == 412 {
            let detail = "The API knows no sales channel with that key.";
            return Err(Setback::Refused(Failure::new(FailureKind::Http4xx, detail)));
        }
        let json = match (&step, reply.status) {
            (Step::Domains, 403 | 404) => Value::Null,
            _ => reply.json()?,
        };
        let rows = json[if ADMIN { "data" } else { "elements" }].as_array();
        let rows = rows.ok_or_else(|| reply::no_data(&json));
        match step {
            Step::Context => {
                self.channel.learn(&json["salesChannel"]["domains"], &self.start, out.site);
                match self.channel.currency_id.as_deref() {
                    Some(own) if json["currency"]["id"] != own => out.call(&Step::DomainContext),
                    _ => out.site.currency = json["currency"]["isoCode"].currency(),
                }
            }
            Step::DomainContext => out.site.currency = json["currency"]["isoCode"].currency(),
            Step::Domains => {
                self.channel.learn(&json["data"], &self.start, out.site);
                if out.site.currency.is_none() {
                    out.call(&Step::DefaultCurrency);
                }
            }
            Step::DefaultCurrency => {
                let default = rows?.iter().find(|currency| currency["id"] == DEFAULT_CURRENCY);
                out.site.currency = default.and_then(|currency| currency["isoCode"].currency());
            }
            Step::Products(page) => {
                let rows = rows?;
                self.read_rows(rows, out);
                if let Some(next) = page.follow(rows.len(), json["total"].number(), out) {
                    out.call(&Step::Products(next));
                }
            }
            Step::Ids(_) => self.read_rows(rows?, out),
            Step::Parents(variants) => {
                let parents = self.by_id(rows?, out.site);
                for mut variant in variants {
                    if let Some(parent) = variant.parent_id().and_then(|id| parents.get(id)) {
                        variant.inherit(parent);
                    }
                    variant.sell(out);
                }
            }
        }
        Ok(())
    }
}

impl<const ADMIN: bool> Search<ADMIN> {
    fn by_id(&self, rows: &[Value], site: &Site) -> HashMap<String, Row> {
        let rows = rows.iter().filter_map(|row| Row::read(row, &self.channel, site));
        rows.filter_map(|row| Some((row.id()?.to_owned(), row))).collect()
    }

    fn read_rows(&self, rows: &[Value], out: &mut Reader<'_>) {
        let page = self.by_id(rows, out.site);
        let mut orphans = Vec::new();
        for json in rows {
            let Some(row) =
                json["id"].raw().filter(|id| out.is_new(id)).and_then(|id| page.get(id))
            else {
                continue;
            };
            let mut row = row.clone();
            match row.parent_id().map(|id| page.get(id)) {
                None if json["childCount"].number::<u64>().is_some_and(|count| count > 0) => {}
                None => row.sell(out),
                Some(Some(parent)) => {
                    row.inherit(parent);
                    row.sell(out);
                }
                Some(None) => orphans.push(row),
            }
        }
        for variants in paging::groups(orphans, FULL_PAGE.size as usize) {
            out.call(&Step::Parents(variants));
        }
    }
}
