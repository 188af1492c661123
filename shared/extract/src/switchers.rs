//! The languages, countries and currencies that a page lets a visitor choose.

use stocktake_catalog::Currency;
use url::Url;

use crate::{
    Input, encoding,
    head::{self, Metas},
    html::{Node, Tag, Tree},
    json::Json,
    kind::gate::markets::{is_front_page, is_name, is_tag},
    money::{Locale, Sign},
};

const MOST_OPTIONS: usize = 400;
const MOST_CONTROLS: usize = 5000;
const LONGEST_LABEL: usize = 60;
/// How many elements around a control may say what it is for.
const ANCESTORS: usize = 6;
const CURRENCY_WORDS: [&str; 5] = ["currenc", "waehrung", "währung", "devise", "valuta"];
const LANGUAGE_WORDS: [&str; 7] =
    ["lang", "locale", "localiz", "sprach", "store-switch", "switcher", "region"];

/// One entry of a page's switch for language, country or currency, or one of its alternates.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MarketOption {
    /// What it reads, such as `Deutsch` or `€ Euro`.
    pub label: String,
    /// Whether it changes the currency, and not the language or country.
    pub is_about_currency: bool,
    /// The language tag that it gives.
    pub language: Option<String>,
    /// The currency that it names.
    pub currency: Option<Currency>,
    /// Whether the page marks it as the current one.
    pub is_chosen: bool,
    /// What choosing it does.
    pub action: MarketAction,
}

/// What choosing a [`MarketOption`] does.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum MarketAction {
    /// It opens an address.
    Open(Url),
    /// It posts a form.
    Post {
        /// The form's address.
        url: Url,
        /// The field that it sets, with its value.
        choice: (String, String),
        /// The form's other fields.
        fields: Vec<(String, String)>,
    },
    /// It sets this cookie to this value.
    SetCookie(String, String),
    /// Only a script knows.
    Unknown,
}

#[derive(Clone, Copy, PartialEq)]
enum Topic {
    Currency,
    Language,
}

/// The markets that a page offers: its alternates first, and then its controls in their order.
pub fn market_options(input: &Input) -> Vec<MarketOption> {
    let source = encoding::decode(input);
    let Ok(tree) = Tree::parse(&source) else { return Vec::new() };
    let page = head::read(&tree, &Metas::read(&tree), input.url);
    let base = page.base.as_ref().unwrap_or(input.url);
    let alternates = page.translations.iter().filter(|(tag, _)| tag != "x-default");
    let alternates = alternates.map(|(tag, url)| MarketOption {
        label: String::new(),
        is_about_currency: false,
        language: Some(tag.chars().take(12).collect()),
        currency: None,
        is_chosen: false,
        action: MarketAction::Open(url.clone()),
    });
    let controls = tree.any_of(&[Tag::A, Tag::Option, Tag::Button, Tag::Input, Tag::Li]);
    let controls = controls.take(MOST_CONTROLS).filter_map(|control| option_of(control, base));
    alternates.chain(controls).take(MOST_OPTIONS).collect()
}

fn option_of(control: Node, base: &Url) -> Option<MarketOption> {
    let is_choice = match control.tag() {
        Tag::Input => control.has_token("type", "radio"),
        Tag::Li => control.raw("data-currency").or(control.raw("data-value")).is_some(),
        _ => true,
    };
    if !is_choice {
        return None;
    }
    let label = label_of(control);
    let topic = topic_of(control);
    let action = action_of(control, base, topic);
    let value = match &action {
        MarketAction::Post { choice: (_, value), .. } | MarketAction::SetCookie(_, value) => {
            value.clone()
        }
        _ => value_of(control).unwrap_or_default(),
    };
    let link = if let MarketAction::Open(url) = &action { Some(url) } else { None };
    let target = link.map_or("", |url| &url[url::Position::BeforePath..]);
    let title = control.attribute("title").unwrap_or_default();
    let in_link = if mentions(target, &["curr"]) { target } else { "" };
    let currency = [&*value, &label, &title, in_link].into_iter().find_map(currency_in);
    let is_about_currency = match (topic, currency) {
        (Some(Topic::Currency), Some(_)) => true,
        (Some(Topic::Currency), None) => !in_link.is_empty() || link.is_none() && !value.is_empty(),
        (_, Some(code)) => {
            let is_only_the_code = label.len() <= 7 && label.contains(code.as_str());
            !in_link.is_empty() || is_only_the_code && mentions(target, &[code.as_str()])
        }
        (_, None) => false,
    };

    let tag = control.raw("hreflang").or(control.raw("data-iso-code")).or(Some(&*value));
    let language = tag.filter(|tag| is_tag(tag)).map(|tag| tag.replace('_', "-"));
    let is_named = language.is_some() || is_tag(&label) || is_name(&label);
    let is_about_language = match (link, topic) {
        (Some(url), Some(Topic::Language)) => is_named || is_front_page(url, base),
        (Some(url), _) => {
            let is_home = url.path() == "/" && url.host() == base.host();
            let says_so = url.host() == base.host() && mentions(target, &["lang", "locale"]);
            is_named && (is_front_page(url, base) || is_home || says_so)
        }
        (None, topic) => topic == Some(Topic::Language) && is_named,
    };
    if !is_about_currency && (!is_about_language || action == MarketAction::Unknown) {
        return None;
    }
    let language = if is_about_currency { None } else { language };
    Some(MarketOption {
        label,
        is_about_currency,
        language,
        currency,
        is_chosen: is_chosen(control),
        action,
    })
}

fn mentions(text: &str, words: &[&str]) -> bool {
    let text = text.to_lowercase();
    words.iter().any(|word| text.contains(&word.to_lowercase()))
}

/// What the names of a control and of the elements around it say that it is for.
fn topic_of(control: Node) -> Option<Topic> {
    let around = control.lineage().take(ANCESTORS);
    let mut around = around.take_while(|node| !matches!(node.tag(), Tag::Body | Tag::Html));
    around.find_map(|node| {
        let names = ["name", "id", "class", "aria-label", "aria-labelledby", "onclick"];
        let mut texts: Vec<&str> = names.into_iter().filter_map(|name| node.raw(name)).collect();
        texts.extend(node.raw("action").and_then(|action| action.split('&').next()));
        let text = texts.join(" ");
        if node.raw("data-currency").is_some() || mentions(&text, &CURRENCY_WORDS) {
            Some(Topic::Currency)
        } else if mentions(&text, &LANGUAGE_WORDS) {
            Some(Topic::Language)
        } else {
            None
        }
    })
}

fn label_of(control: Node) -> String {
    let holder = if control.tag() == Tag::Input { control.parent() } else { Some(control) };
    let text = holder.map(|node| node.text(LONGEST_LABEL)).unwrap_or_default();
    if !text.trim().is_empty() {
        return text.trim().to_owned();
    }
    let mut nodes = std::iter::once(control).chain(control.descendants().take(8));
    let named = nodes.find_map(|node| {
        ["title", "aria-label", "alt"].into_iter().find_map(|name| node.attribute(name))
    });
    named.unwrap_or_default().trim().chars().take(LONGEST_LABEL).collect()
}

fn is_chosen(control: Node) -> bool {
    let is_marked = |node: Node| {
        ["active", "current", "selected"].iter().any(|class| node.has_token("class", class))
    };
    ["selected", "checked", "aria-current"].iter().any(|name| control.raw(name).is_some())
        || is_marked(control)
        || control.parent().is_some_and(|parent| parent.tag() == Tag::Li && is_marked(parent))
}

/// The currency that a text names by its code, or by a sign that leaves little doubt.
fn currency_in(text: &str) -> Option<Currency> {
    let is_code = |word: &&str| word.len() == 3 && word.bytes().all(|b| b.is_ascii_uppercase());
    let codes = text.split(|c: char| !c.is_ascii_alphabetic()).filter(is_code);
    let mut signs = codes.chain(text.split_whitespace()).filter_map(Sign::named);
    let pound = Sign::named("£");
    Locale::default().currency(signs.find(|sign| !sign.is_shared() || Some(*sign) == pound)?)
}

/// The value that a control stands for. Scripts keep it in all sorts of attributes.
fn value_of(control: Node) -> Option<String> {
    let given = ["value", "data-value", "data-currency", "data-code"].into_iter();
    let value = given.filter_map(|name| control.attribute(name)).find(|value| !value.is_empty());
    let code = || {
        let bare = ["href", "name"].into_iter().filter_map(|name| control.attribute(name));
        bare.into_iter().find(|text| text.len() == 3 && currency_in(text).is_some() || is_tag(text))
    };
    value.or_else(code).map(Into::into)
}

fn action_of(control: Node, base: &Url, topic: Option<Topic>) -> MarketAction {
    let value = value_of(control);
    let form = control.lineage().take(12).find(|node| node.tag() == Tag::Form);
    let address = match &value {
        Some(value) if value.starts_with(['/', '?']) || value.starts_with("http") => {
            Some(value.clone())
        }
        // A link in a switch's form stands for its value, whatever address that would make.
        Some(_) if form.is_some() && topic.is_some() => None,
        _ => control.attribute("href").filter(|href| !href.starts_with('#')).map(Into::into),
    };
    if let Some(url) = address.and_then(|address| head::resolve(base, &address)) {
        return MarketAction::Open(url);
    }
    if let Some(action) = scripted(control, base) {
        return action;
    }
    let submitted = form.zip(value).and_then(|(form, value)| submitted(form, control, value, base));
    submitted.unwrap_or(MarketAction::Unknown)
}

/// What a control does by a script that says so in its attributes.
fn scripted(control: Node, base: &Url) -> Option<MarketAction> {
    // Magento's switches, which also take a GET.
    if let Some(post) = control.attribute("data-post") {
        let post = Json::parse(&post).ok()?;
        let mut url = head::resolve(base, post.get("action").text()?)?;
        for name in ["currency", "___store"] {
            if let Some(value) = post.get("data").get(name).text() {
                url.query_pairs_mut().append_pair(name, value);
            }
        }
        return Some(MarketAction::Open(url));
    }
    let script = control.attribute("onclick").or_else(|| control.attribute("href"))?;
    let assigned = script.split_once("document.cookie")?.1.split(['"', '\'']).nth(1)?;
    let (name, value) = assigned.split(';').next()?.split_once('=')?;
    Some(MarketAction::SetCookie(name.trim().to_owned(), value.trim().to_owned()))
}

fn submitted(form: Node, control: Node, value: String, base: &Url) -> Option<MarketAction> {
    let is_hidden = |node: &Node| node.tag() == Tag::Input && node.has_token("type", "hidden");
    let pair = |input: Node| {
        let value = input.attribute("value").unwrap_or_default();
        Some((input.attribute("name")?.into_owned(), value.into_owned()))
    };
    let mut fields: Vec<_> =
        form.descendants().filter(is_hidden).filter_map(pair).take(40).collect();
    let holder = control.lineage().take(3).find(|node| node.tag() == Tag::Select);
    let own_name = holder.unwrap_or(control).attribute("name").filter(|name| **name != value);
    // Without a name, the control has a script put its value into a hidden field.
    let hidden_name = || {
        let words = ["curr", "lang", "locale", "country"];
        let named = fields.iter().find(|(name, _)| mentions(name, &words));
        named.or(fields.iter().find(|(_, value)| value.is_empty())).map(|(name, _)| name.clone())
    };
    let name = own_name.map(Into::into).or_else(hidden_name)?;
    fields.retain(|(other, _)| *other != name);
    let action = form.attribute("action").and_then(|action| head::resolve(base, &action));
    let mut url = action.unwrap_or_else(|| base.clone());
    if form.has_token("method", "post") {
        return Some(MarketAction::Post { url, choice: (name, value), fields });
    }
    url.query_pairs_mut().clear().extend_pairs(fields).append_pair(&name, &value);
    Some(MarketAction::Open(url))
}
