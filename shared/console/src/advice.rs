//! Advice in the console's words. Where the command line names a flag, this names a form.

use maud::{Markup, html};
use stocktake_catalog::{
    Advice, Cause, Notice,
    settings::{Setting, WrongSetting},
};
use stocktake_fetch::Failure;
use stocktake_records::ids::ShopId;

use crate::visit::Visit;

/// Words the advice on one shop's problems. A shop that is not added yet has no forms to link to.
#[derive(Clone, Copy)]
pub(crate) struct Adviser<'a> {
    visit: &'a Visit,
    shop: Option<&'a ShopId>,
}

impl<'a> Adviser<'a> {
    pub(crate) fn new(visit: &'a Visit, shop: Option<&'a ShopId>) -> Self {
        Self { visit, shop }
    }

    /// A reason or remark, given the notices that were stored beside it.
    pub(crate) fn sentence(self, sentence: &str, beside: &[Notice]) -> Markup {
        if let Some(notice) = Notice::behind(sentence, beside) {
            html! { (notice.text) " " (self.advice(notice.advice)) }
        } else {
            html! { (sentence) }
        }
    }

    /// What to do about a failure.
    pub(crate) fn on_failure(self, failure: &Failure) -> Markup {
        match failure.remedy {
            Some(advice) => self.advice(advice),
            None => self.sentence(&failure.advice, &[]),
        }
    }

    /// What to do about a problem of offers.
    pub(crate) fn on_cause(self, cause: Cause) -> Markup {
        if let Some(advice) = cause.advice() {
            self.advice(advice)
        } else {
            html! { (cause.fix()) }
        }
    }

    fn advice(self, advice: Advice) -> Markup {
        let form = self.shop.zip(advice.setting()).and_then(|(shop, it)| form_path(shop, it));
        html! {
            (words(advice))
            @if let Some(path) = form { " " a href=(self.visit.href(&path)) { "Open the setting" } }
        }
    }
}

fn words(advice: Advice) -> &'static str {
    match advice {
        Advice::RaiseMaxPages => {
            "To read the rest, raise “Most pages in a crawl” under Settings › General."
        }
        Advice::RaiseMaxHours => {
            "To read the rest, raise “Most hours of a crawl” or “Requests a second” under Settings › General."
        }
        Advice::RaiseMaxDepth => {
            "To follow them, raise or empty “Most links from the start” under Settings › General."
        }
        Advice::AlwaysFill => {
            "To have them all read, set “Fill in from product pages” under Settings › General."
        }
        Advice::WaitForReopening => "Crawl again after that time.",
        Advice::WaitAndLowerRate => {
            "Crawl again after that time, with fewer “Requests a second” under Settings › General."
        }
        Advice::GiveShopifySignature => {
            "Shopify limits crawlers that have no valid signature. Make one for this domain in its admin under Online Store › Preferences › Crawler access, and enter it under Settings › Platform."
        }
        Advice::ReadPages => {
            "If the page is right, choose the pages as “Source” under Settings › General."
        }
        Advice::AllowAnySource => "Choose another source under Settings › General.",
        Advice::GiveFeedAddress => {
            "Give the feed's address, or choose another source under Settings › General."
        }
        Advice::ReadAsFeed => {
            "If the address is a feed's, say so with “Source” under Settings › General."
        }
        Advice::CorrectRecipe => "Correct it under Settings › Recipe.",
        Advice::SetCurrency => {
            "Add the currency to the prices, or set the currency under Settings › General."
        }
        Advice::SetUnknownStock => {
            "Show availability in the shop, or set “If stock is unknown” under Settings › General."
        }
        Advice::SetImportCurrency => {
            "Write prices like 19.90 EUR, or set the currency under Settings › General."
        }
        Advice::SetDecimalMark => {
            "Write it with two decimals, or set the decimal mark under Settings › Your own feed."
        }
        Advice::SetEncoding => {
            "If that is wrong, save the file as UTF-8 or set the encoding under Settings › Your own feed."
        }
        Advice::NameSheet => "Keep only the right one, or name it under Settings › Your own feed.",
        Advice::CorrectSheet => "Correct the sheet under Settings › Your own feed.",
        Advice::NameColumn => "Add it, or name it in “Columns” under Settings › Your own feed.",
        Advice::UseColumn => {
            "To use such a column, name it in “Columns” under Settings › Your own feed."
        }
        Advice::CorrectColumn => "Correct it in “Columns” under Settings › Your own feed.",
        Advice::GiveShopAddress => "Enter the shop's address under Settings › Your own feed.",
        Advice::CorrectShopAddress => {
            "Check the shop's address under Settings › Your own feed, or export the products again."
        }
        Advice::SetExportCurrency => "Set it under Settings › General.",
        Advice::AddIdealoTerms => "Add them under Settings › Delivery and costs.",
        Advice::SetShipping => {
            "Enter the costs, or say that Merchant Center has them, under Settings › Country and shipping."
        }
    }
}

/// The page of settings that has a setting's field, and how a sentence names that field. `None` for
/// a setting that only the API and the settings file have.
fn field(setting: Setting) -> Option<(&'static str, &'static str)> {
    Some(match setting {
        Setting::Rate => ("", "“Requests a second”"),
        Setting::Concurrency => ("", "“Requests at once”"),
        Setting::Source => ("", "The source"),
        Setting::Fill => ("", "“Fill in from product pages”"),
        Setting::MaxPages => ("", "“Most pages in a crawl”"),
        Setting::MaxDepth => ("", "“Most links from the start”"),
        Setting::MaxHours => ("", "“Most hours of a crawl”"),
        Setting::Language => ("", "The language"),
        Setting::UnknownStock => ("", "“If stock is unknown”"),
        Setting::StaleDays => ("", "“Days to keep stale offers”"),
        Setting::Currency | Setting::ImportCurrency => ("", "The currency"),
        Setting::Recipe => ("/recipe", "The recipe"),
        Setting::Signature => ("/connections?platform=shopify#signature", "The signature"),
        Setting::ImportUrl => ("/feed", "The feed address"),
        Setting::ShopUrl => ("/feed", "The shop's address"),
        Setting::DecimalMark => ("/feed", "The decimal mark"),
        Setting::Encoding => ("/feed", "The encoding"),
        Setting::Sheet => ("/feed", "The sheet"),
        Setting::Columns => ("/feed", "“Columns”"),
        Setting::Delivery => ("/costs", "The delivery time"),
        Setting::DeliveryCosts => ("/costs", "The list of carriers' costs"),
        Setting::PaymentCosts => ("/costs", "The list of payment fees"),
        Setting::Pictures => ("", "“Check pictures”"),
        Setting::Country => ("/selling", "The country"),
        Setting::Shipping => ("/selling", "The list of shipping costs"),
        Setting::LinkParameters => ("/selling", "The link parameters"),
        Setting::ExtraChannels => ("/channels", "The list of channels"),
        Setting::SellerName => ("/channels", "The seller's name"),
        Setting::CustomFeeds => ("/channels", "The list of custom feeds"),
        Setting::Categories
        | Setting::Timeout
        | Setting::UserAgent
        | Setting::ProxyCountry
        | Setting::TimeZone
        | Setting::Location
        | Setting::KeepPublications => return None,
    })
}

/// The path of the form that has a setting.
pub(crate) fn form_path(shop: &ShopId, setting: Setting) -> Option<String> {
    let (page, _) = field(setting)?;
    Some(format!("/shops/{shop}/settings{page}"))
}

/// The sentence that refuses a form's value.
pub(crate) fn refusal(wrong: &WrongSetting) -> String {
    match field(wrong.setting) {
        Some((_, name)) => format!("{name} {}.", wrong.demand),
        None => format!("{wrong}."),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use stocktake_records::settings::Settings;

    use super::*;

    #[test]
    fn each_advice_names_a_form_and_no_flag() {
        for &advice in Advice::ALL {
            assert!(!words(advice).contains(['[', '`', '_']) && !words(advice).contains("--"));
            if let Some(setting) = advice.setting() {
                assert!(
                    field(setting).is_some() && words(advice).contains("Settings ›"),
                    "{advice:?}"
                );
            }
        }
    }

    #[test]
    fn whatever_a_form_can_get_wrong_is_refused_in_the_forms_words() {
        let delivery = "2 Tage";
        let cost = json!({ "dhl": "1" });
        for wrong in [
            json!({ "crawl": { "rate": -1 } }),
            json!({ "crawl": { "concurrency": 0 } }),
            json!({ "crawl": { "max_pages": 0 } }),
            json!({ "crawl": { "max_hours": 0 } }),
            json!({ "crawl": { "language": "ü" } }),
            json!({ "feeds": { "stale_days": 999 } }),
            json!({ "import": { "url": "ftp://shop.example/feed" } }),
            json!({ "feeds": { "shop_url": "ftp://shop.example/" } }),
            json!({ "import": { "encoding": "x" } }),
            json!({ "import": { "columns": { "x": "y" } } }),
            json!({ "idealo": { "delivery": "soon" } }),
            json!({ "idealo": { "delivery": "ca. 2 Tage" } }),
            json!({ "idealo": { "delivery": delivery } }),
            json!({ "idealo": { "delivery": delivery, "delivery_costs": cost } }),
        ] {
            let settings: Settings = serde_json::from_value(wrong).unwrap();
            let refusal = refusal(&settings.validate_values().unwrap_err());
            let names = ["crawl.", "feeds.", "import.", "idealo.", "{"];
            assert!(!names.iter().any(|name| refusal.contains(name)), "{refusal}");
        }
    }
}
