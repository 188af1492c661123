//! The checks that depend on the country, the goods, the date or the picture.

use stocktake_catalog::{
    Country, Identity, Picture, PictureContent, PictureFormat, Severity, Wording,
    settings::{CatalogFacts, FeedTerms},
};

use super::*;
use crate::write::Definition;

fn facts(day: &str) -> CatalogFacts {
    let now = format!("{day}T12:00:00Z").parse().unwrap();
    CatalogFacts { now, wording: Wording::English, ..CatalogFacts::default() }
}

fn in_country<'a>(code: &str, facts: &'a CatalogFacts) -> FeedTerms<'a> {
    let country = code.parse::<Country>().ok();
    FeedTerms { country, shipping_in_account: true, catalog: Some(facts), ..FeedTerms::default() }
}

fn findings(offer: &Offer, terms: FeedTerms<'_>) -> Vec<(Cause, Severity)> {
    Definition::of(Channel::Google).row(offer, terms).unwrap().findings().collect()
}

fn titled(title: &str) -> Offer {
    Offer { title: title.into(), ..mug() }
}

#[test]
fn severity_follows_the_country_and_the_goods() {
    let facts = facts("2027-01-01");
    for (title, country, cause, severity) in [
        ("Linen Dress", "DE", Cause::MissingSize, Some(Severity::Refused)),
        ("Linen Dress", "AT", Cause::MissingSize, Some(Severity::Limited)),
        ("Wool Scarf", "DE", Cause::MissingSize, None),
        ("Wool Scarf", "DE", Cause::MissingGender, Some(Severity::Refused)),
        ("Waxed Laces", "DE", Cause::MissingGender, None),
        ("Olive Oil 0.5 l", "CH", Cause::MissingUnitPrice, Some(Severity::Refused)),
        ("Olive Oil 0.5 l", "US", Cause::MissingUnitPrice, None),
        ("Olive Oil 1 l", "DE", Cause::MissingUnitPrice, None),
        ("Mug 350 ml", "DE", Cause::MissingUnitPrice, None),
        ("Slim Dishwasher", "FR", Cause::MissingEnergyLabel, Some(Severity::Refused)),
        ("Slim Dishwasher", "GB", Cause::MissingEnergyLabel, None),
    ] {
        let found = findings(&titled(title), in_country(country, &facts));
        assert_eq!(
            found.iter().find(|it| it.0 == cause).map(|it| it.1),
            severity,
            "{title} {country}"
        );
    }
    for (country, severity) in
        [("DE", Some(Severity::Refused)), ("SE", None), ("", Some(Severity::Limited))]
    {
        let terms = FeedTerms { shipping_in_account: false, ..in_country(country, &facts) };
        assert_eq!(findings(&mug(), terms).first().map(|it| it.1), severity, "{country}");
    }
}

#[test]
fn only_a_title_that_shouts_or_advertises_is_blamed() {
    let facts = facts("2027-01-01");
    let causes = |title| {
        findings(&titled(title), in_country("DE", &facts))
            .into_iter()
            .map(|it| it.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        causes("SALE!!! GRATIS VERSAND"),
        [Cause::TitleInCapitals, Cause::AdvertisingInTitle]
    );
    for title in ["Mug -20%", "Mug, 20% off", "★ Mug ★", "Mug with free shipping", "Mug (Sale)"]
    {
        assert_eq!(causes(title), [Cause::AdvertisingInTitle], "{title}");
    }
    for title in [
        "ACME USB-C HDMI Hub",
        "Mug, 100% enamel",
        "Cocoa - 70%",
        "Beurre salé",
        "NIKE Air XXL",
        "Wholesale Mug",
    ] {
        assert_eq!(causes(title), [], "{title}");
    }
}

#[test]
fn a_picture_under_500_pixels_is_refused_from_the_day_that_google_names() {
    for (day, pixels, severity) in [
        ("2027-01-30", 99, Some(Severity::Refused)),
        ("2027-01-30", 499, Some(Severity::Advice)),
        ("2027-01-31", 499, Some(Severity::Refused)),
        ("2027-01-31", 500, None),
    ] {
        let mut facts = facts(day);
        let content = PictureContent::Image {
            format: PictureFormat::Jpeg,
            pixels: Some((900, pixels)),
            bytes: None,
        };
        facts
            .pictures
            .insert(Identity::hash(&mug().images[0]), Picture { content, admits_google: true });
        assert_eq!(findings(&mug(), in_country("DE", &facts)).first().map(|it| it.1), severity);
    }
}

#[test]
fn a_date_over_a_year_away_is_omitted_and_named() {
    let facts = facts("2027-01-01");
    for (date, is_written) in [("2028-01-01", true), ("2028-01-02", false)] {
        let offer = Offer {
            availability: Availability::Preorder,
            availability_date: Some(date.into()),
            ..mug()
        };
        let row = Definition::of(Channel::Google).row(&offer, in_country("DE", &facts)).unwrap();
        assert_eq!(row.get("availability_date").is_some(), is_written);
        assert_eq!(row.warnings() == [Cause::AvailabilityDateTooFar], !is_written);
    }
}

#[test]
fn google_gets_the_price_of_the_minimum_quantity() {
    let mut offer = Offer { price: Some(amount("1.5")), ..mug() };
    offer.set_attribute("minimum_quantity", "12");
    let terms = terms();
    let price = |channel| row(channel, &offer, &terms).unwrap().get("price").map(str::to_owned);
    assert_eq!(
        [price(Channel::Google).unwrap(), price(Channel::Meta).unwrap()],
        ["18.00 EUR", "1.50 EUR"]
    );
}

#[test]
fn a_cut_title_keeps_the_variants_name() {
    let offer = Offer {
        title: format!("{}, Moss", "Enamel mug ".repeat(20)),
        options: [("Color".into(), "Moss".into())].into(),
        ..mug()
    };
    let row = Row::google(&offer, UnknownStock::InStock).unwrap();
    let title = row.get("title").unwrap();
    assert!(title.ends_with(", Moss") && title.chars().count() <= 150, "{title}");
}

#[test]
fn a_description_that_is_a_list_gets_no_apostrophe() {
    let offer = Offer { description: Some("- Enamel - 350 ml".into()), ..mug() };
    assert!(table_text(Channel::Meta, &offer).contains(",• Enamel - 350 ml,"));
}

#[test]
fn sale_dates_that_have_passed_are_omitted() {
    let mut offer = Offer { regular_price: Some(amount("50")), ..mug() };
    offer.set_attribute("sale_price_effective_date", "2026-12-01T00:00Z/2027-01-10T23:59Z");
    for (day, is_written) in [("2027-01-01", true), ("2027-02-01", false)] {
        let facts = facts(day);
        let row = Definition::of(Channel::Google).row(&offer, in_country("DE", &facts)).unwrap();
        assert_eq!(row.get("sale_price_effective_date").is_some(), is_written);
    }
}
