//! OpenAI's product feed for ChatGPT. Only approved partners can submit one.

use stocktake_catalog::{
    Amount, Availability, Cause, Channel, FileName, Offer, PictureFormat, Severity,
    settings::FeedTerms,
};
use url::Url;

use super::{Definition, FeedFile, Format, Limits, merchant};
use crate::write::{
    JsonType, Row,
    checks::{self, picture, warn},
    options,
};

pub(super) static CHATGPT: Definition = Definition {
    channel: Channel::ChatGpt,
    files: &[FeedFile {
        name: FileName::ChatGpt,
        format: Format::JsonLines { types: TYPES },
        title: "ChatGPT",
        set_up: "OpenAI takes feeds only from approved partners, and as a rule only for the US. \
                 Apply there first. It does not fetch an address: turn on gzip, and push \
                 chatgpt.jsonl.gz to the SFTP account that you are given, at least daily.",
    }],
    requirement: None,
    columns: &[],
    names: merchant::NAMES,
    headings: &[
        ("id", "item_id"),
        ("link", "url"),
        ("image_link", "image_url"),
        ("additional_image_link", "additional_image_urls"),
        ("item_group_id", "group_id"),
        ("product_type", "product_category"),
    ],
    limits: Limits { id: 100, title: 150, description: 5_000 },
    takes: |attribute| ATTRIBUTES.contains(&attribute.name),
    fill,
    checks: &[
        checks::ESSENTIALS,
        merchant::CHECKS,
        &[checks::BRAND.graded(|_| Severity::Refused)],
        checks::ALL_WRITTEN,
        &[
            warn(Cause::UnservedCountry, |it| it.terms.country.is_some() && !it.is_sold_in("US")),
            picture::ALIVE,
            warn(Cause::PictureFormat, |it| {
                picture::format(it)
                    .is_some_and(|it| !matches!(it, PictureFormat::Jpeg | PictureFormat::Png))
            })
            .graded(|_| Severity::Limited),
        ],
    ],
    arrange_header: None,
};

const LONGEST_SELLER_NAME: usize = 70;

const ATTRIBUTES: &[&str] =
    &["color", "size", "material", "gender", "age_group", "review_count", "star_rating"];

/// The fields that are not texts.
const TYPES: &[(&str, JsonType)] = &[
    ("additional_image_link", JsonType::List),
    ("target_countries", JsonType::List),
    ("variant_dict", JsonType::Object),
    ("listing_has_variations", JsonType::Boolean),
    ("is_eligible_search", JsonType::Boolean),
    ("is_eligible_checkout", JsonType::Boolean),
    ("review_count", JsonType::Count),
];

fn fill<'a>(row: &mut Row<'a>, offer: &'a Offer, terms: FeedTerms<'a>) {
    let price = merchant::put_prices(row, offer, 1);
    merchant::fill(row, offer, &CHATGPT, terms, usize::MAX);
    row.put(
        "availability",
        match terms.unknown_stock.apply_to(offer.availability) {
            Availability::InStock => "in_stock",
            Availability::OutOfStock => "out_of_stock",
            Availability::Preorder => "pre_order",
            Availability::Backorder => "backorder",
            Availability::Unknown => "unknown",
        },
    );
    put_seller(row, offer, terms);
    row.put("is_eligible_search", "true");
    // Checkout has an onboarding of its own.
    row.put("is_eligible_checkout", "false");
    if offer.group_id.is_some() {
        row.put("listing_has_variations", "true");
    }
    for (name, value) in options::choices(offer) {
        let option = format!("{}:{value}", name.replace(':', " "));
        row.put_text("variant_dict", option, 2 * options::PART_CHARS);
    }
    let weight = offer.attribute("product_weight").or(offer.attribute("shipping_weight"));
    if let Some((number, unit @ ("g" | "kg" | "lb" | "oz"))) =
        weight.and_then(|weight| weight.split_once(' '))
        && number.parse::<Amount>().is_ok()
    {
        row.put("weight", number);
        row.put("item_weight_unit", unit);
    }
    if let (Some(price), Some(currency)) = (price, offer.currency)
        && let Some(cost) = terms.home_shipping().and_then(|it| it.cost_of(price, currency))
    {
        row.put("shipping_price", format!("{cost} {currency}"));
    }
}

/// Without a name in the settings, the seller is called by the shop's domain.
fn put_seller<'a>(row: &mut Row<'a>, offer: &Offer, terms: FeedTerms<'a>) {
    let link = Url::parse(&offer.url).ok();
    let host = link.as_ref().and_then(Url::host_str).unwrap_or_default();
    let name = terms.seller_name.filter(|name| !name.trim().is_empty());
    let name = name.unwrap_or(host.trim_start_matches("www.")).to_owned();
    row.put_text("seller_name", name, LONGEST_SELLER_NAME);
    if let Some(link) = &link {
        row.put("seller_url", link.origin().ascii_serialization());
    }
    if let Some(country) = terms.country {
        row.put("target_countries", country.to_string());
        row.put("store_country", country.to_string());
    }
}
