//! Turns the start page's switches and alternates into an address for each market.

use http::header::SET_COOKIE;
use stocktake_extract::{Input, MarketAction, MarketOption, market_options};
use stocktake_fetch::HttpResponse;
use stocktake_frontier::{Address, MarketParameter, PageKey, Translations};
use stocktake_records::{
    harvest::Plan,
    market::{MarketWay, NoticedMarket, Switch, chosen_currency},
};
use url::{Position, Url};

/// They are stored with every crawl, so there are limits.
const MOST: usize = 60;
const LONGEST_ADDRESS: usize = 300;

/// The market that a crawl is in.
struct Here<'a> {
    /// The address that the user gave, on the host that it led to.
    typed: Url,
    /// The start page's own address.
    page: &'a Url,
    response: &'a HttpResponse,
    plan: &'a Plan,
}

/// The markets that the start page offers, the crawl's own first. None if it offers no other.
pub fn noticed(
    typed: &Url,
    page: &Url,
    response: &HttpResponse,
    plan: &Plan,
) -> Vec<NoticedMarket> {
    let Ok(body) = response.body.head(usize::MAX) else { return Vec::new() };
    let input = Input { content_type: response.header("content-type"), ..Input::new(&body, page) };
    let own = NoticedMarket {
        label: String::new(),
        language: plan.language.clone(),
        currency: plan.currency,
        by: None,
        address: typed.clone(),
    };
    let typed = page.join(&typed[Position::BeforePath..]).unwrap_or_else(|_| page.clone());
    let here = Here { typed, page, response, plan };
    let mut markets = vec![own];
    for option in market_options(&input) {
        let Some(market) = here.market_of(&option) else { continue };
        let place = if here.is_own(&option, &market) {
            Some(0)
        } else {
            markets.iter().skip(1).position(|other| is_repeat(&market, other)).map(|at| at + 1)
        };
        match place.map(|place| &mut markets[place]) {
            Some(known) if known.label.is_empty() && !option.is_about_currency => {
                known.label = market.label;
            }
            None if market.address.as_str().len() <= LONGEST_ADDRESS => markets.push(market),
            Some(_) | None => {}
        }
    }
    markets.truncate(if markets.len() == 1 { 0 } else { MOST });
    markets
}

/// Whether a second control leads to a market that is listed already.
fn is_repeat(market: &NoticedMarket, listed: &NoticedMarket) -> bool {
    let is_by_switch = matches!(market.by, Some(MarketWay::Cookie | MarketWay::Parameter));
    let same_language = match (&market.language, &listed.language) {
        (Some(one), Some(other)) => Translations::same_market_language(one, other),
        (one, other) => one == other && market.currency.is_some(),
    };
    let same_address = PageKey::of(&market.address) == PageKey::of(&listed.address)
        && market.address.fragment() == listed.address.fragment();
    same_address || (is_by_switch && same_language && market.currency == listed.currency)
}

impl Here<'_> {
    fn market_of(&self, option: &MarketOption) -> Option<NoticedMarket> {
        let is_about_currency = option.is_about_currency;
        let by_switch = |switch| (MarketWay::Cookie, self.with_switch(switch, is_about_currency));
        let mut language = option.language.clone();
        let (by, address) = match &option.action {
            MarketAction::Open(url) => self.by_link(url, is_about_currency),
            // Shopify takes a country as a parameter too, and lists every country that it ships to.
            MarketAction::Post { url, choice: (name, value), .. }
                if name == "country_code" && url.path().ends_with("/localization") =>
            {
                option.currency?;
                language.clone_from(&self.plan.language);
                (MarketWay::Parameter, self.with_parameter("country", value, true))
            }
            MarketAction::Post { choice: (name, value), .. } => match self.folder_for(value) {
                Some(folder) if !is_about_currency => {
                    (MarketWay::Folder, self.keeping_currency(folder))
                }
                _ => by_switch(Switch::Form(name.clone(), value.clone())),
            },
            MarketAction::SetCookie(name, value) => {
                by_switch(Switch::Cookie(name.clone(), value.clone()))
            }
            MarketAction::Unknown => {
                by_switch(Switch::Cookie(self.currency_cookie()?, option.currency?.to_string()))
            }
        };
        let mut currency = option.currency;
        if is_about_currency {
            language.clone_from(&self.plan.language);
        } else {
            language = language.or_else(|| language_in(&address, &option.label));
            currency = currency.or_else(|| chosen_currency(&address));
            if by != MarketWay::Host && self.chooses_currency() {
                currency = currency.or(self.plan.currency);
            }
        }
        Some(NoticedMarket {
            label: option.label.clone(),
            language,
            currency,
            by: Some(by),
            address,
        })
    }

    fn by_link(&self, url: &Url, is_about_currency: bool) -> (MarketWay, Url) {
        let site = |url: &Url| {
            (url.host_str().map(|host| host.trim_start_matches("www.").to_owned()), url.port())
        };
        let mut plain = Address::new(url.clone()).url().clone();
        if site(url) != site(self.page) {
            return (MarketWay::Host, plain);
        }
        // Many shops repeat the language in every link, so the parameter that changes is meant.
        let parameter = url.query_pairs().find(|(name, _)| {
            let kind = MarketParameter::named(name);
            kind.is_some() && (kind == Some(MarketParameter::Currency)) == is_about_currency
        });
        let folder =
            |url: &Url| url.path().trim_end_matches("index.php").trim_end_matches('/').to_owned();
        let stays = [self.page, &self.typed].into_iter().any(|own| folder(own) == folder(url));
        match parameter {
            Some((name, value)) if stays || (is_about_currency && folder(url).is_empty()) => {
                (MarketWay::Parameter, self.with_parameter(&name, &value, is_about_currency))
            }
            None if is_folder_of_market(&plain) && !(stays && plain.query().is_some()) => {
                plain.set_query(None);
                (
                    MarketWay::Folder,
                    if is_about_currency { plain } else { self.keeping_currency(plain) },
                )
            }
            _ => {
                let link =
                    Switch::Link(plain[Position::BeforePath..Position::AfterQuery].to_owned());
                (MarketWay::Cookie, self.with_switch(link, is_about_currency))
            }
        }
    }

    /// The typed address without its choice of currency and country, or else of language.
    fn without_choice(&self, of_currency: bool) -> (Url, Vec<Switch>) {
        let is_kept = |name: &str| match MarketParameter::named(name) {
            Some(kind) => (kind == MarketParameter::Language) == of_currency,
            None => true,
        };
        let mut url = self.typed.clone();
        url.set_query(None);
        url.set_fragment(None);
        for (name, value) in self.typed.query_pairs().filter(|(name, _)| is_kept(name)) {
            url.query_pairs_mut().append_pair(&name, &value);
        }
        let mut switches = Switch::all_of(&self.typed);
        switches.retain(|switch| switch.is_about_language() == of_currency);
        (url, switches)
    }

    fn with_parameter(&self, name: &str, value: &str, of_currency: bool) -> Url {
        let (mut url, switches) = self.without_choice(of_currency);
        url.query_pairs_mut().append_pair(name, value);
        Switch::appended(&switches, url)
    }

    fn with_switch(&self, switch: Switch, of_currency: bool) -> Url {
        let (url, mut switches) = self.without_choice(of_currency);
        switches.push(switch);
        Switch::appended(&switches, url)
    }

    /// Another language's folder, with the choice of currency that the typed address makes.
    fn keeping_currency(&self, mut folder: Url) -> Url {
        let (url, switches) = self.without_choice(false);
        for (name, value) in url.query_pairs() {
            if MarketParameter::named(&name).is_some() {
                folder.query_pairs_mut().append_pair(&name, &value);
            }
        }
        Switch::appended(&switches, folder)
    }

    fn chooses_currency(&self) -> bool {
        Switch::appended(&self.without_choice(true).1, self.without_choice(true).0) != self.typed
    }

    /// The folder of a language, in a shop whose start page lies in the folder of its own.
    fn folder_for(&self, tag: &str) -> Option<Url> {
        Translations::language_named(self.page.path_segments()?.next()?)?;
        Translations::language_named(tag)?;
        self.page.join(&format!("/{tag}/")).ok()
    }

    /// The name of the cookie in which the shop has just stored the currency that it shows.
    fn currency_cookie(&self) -> Option<String> {
        let shown = self.plan.currency?;
        let set =
            self.response.headers.get_all(SET_COOKIE).iter().filter_map(|it| it.to_str().ok());
        let mut pairs = set.filter_map(|cookie| cookie.split(';').next()?.split_once('='));
        pairs
            .find(|(_, value)| value.trim() == shown.as_str())
            .map(|(name, _)| name.trim().to_owned())
    }

    fn is_own(&self, option: &MarketOption, market: &NoticedMarket) -> bool {
        if let Some((its, ours)) = option.currency.zip(self.plan.currency) {
            if its != ours {
                return false;
            }
            if option.is_about_currency || market.by == Some(MarketWay::Parameter) {
                return true;
            }
        }
        let key = PageKey::of(&market.address);
        let is_our_address =
            [self.page, &self.typed].into_iter().any(|own| PageKey::of(own) == key)
                && market.address.fragment() == self.typed.fragment();
        let is_our_language = match (&market.language, &self.plan.language) {
            (Some(its), Some(ours)) => Translations::same_market_language(its, ours),
            _ => false,
        };
        // `/de-at/` is another market than `/de-de/`, though both pages may call themselves `de`.
        let folder = market.address.path();
        let is_our_folder = folder == "/" || self.page.path().starts_with(folder);
        option.is_chosen
            || is_our_address
            || match market.by {
                _ if option.is_about_currency => false,
                Some(MarketWay::Folder) => is_our_folder && (is_our_language || folder != "/"),
                Some(MarketWay::Parameter | MarketWay::Cookie) => is_our_language,
                Some(MarketWay::Host) | None => false,
            }
    }
}

/// Whether a link opens a page, and does not just change a setting as `/currency/usd` does.
fn is_folder_of_market(url: &Url) -> bool {
    let path = url.path().to_ascii_lowercase();
    let words = ["curr", "lang", "locale", "switch", "/set", "sprache", "waehrung"];
    !words.iter().any(|word| path.contains(word)) && url.query().is_none()
}

/// The language that an address names in its first folder or a parameter, or else its link's label.
fn language_in(address: &Url, label: &str) -> Option<String> {
    let is_language = |name: &str| MarketParameter::named(name) == Some(MarketParameter::Language);
    let values = address.query_pairs().filter(|(name, _)| is_language(name)).map(|(_, it)| it);
    let folder = address.path_segments()?.next().unwrap_or_default();
    let mut tags = values.chain([folder.into(), label.to_lowercase().into()]);
    tags.find(|tag| Translations::language_named(tag).is_some()).map(Into::into)
}
