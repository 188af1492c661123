//! Reads a page by a recipe.

use scraper::ElementRef;
use stocktake_catalog::{Amount, Availability, Field, Offer, Origin, text};

use super::{
    Recipe,
    rule::{Fields, Rule},
};
use crate::{
    Link, PageKind, Refusal,
    claim::{self, Claim, Context},
    html::Tree,
    limits, markup,
    money::{self, Locale},
    words::{Meaning, TEXT},
};

/// What a recipe makes of a page.
#[derive(Default)]
pub(crate) struct Reading {
    /// The product, if the recipe's rules matched.
    pub claim: Option<Claim>,
    pub next_page: Option<Link>,
    pub is_listing: bool,
    /// The match shows that the page is a product's, and does not only add to one.
    pub is_product: bool,
    /// Whether its rules should match; nothing if that is so for any product page.
    pub expects_product: Option<bool>,
}

impl Reading {
    /// The reading where there is no recipe.
    pub(crate) fn none() -> Self {
        Self { expects_product: Some(false), ..Self::default() }
    }
}

impl Recipe {
    pub(crate) fn read(&self, tree: &Tree, context: &Context) -> Result<Reading, Refusal> {
        let recipe = &*self.0;
        let kind = self.route(context.url).map(|route| route.kind);
        let has_routes = recipe.routes.iter().any(|(_, route)| route.kind == PageKind::Product);
        let has_rules = !recipe.fields.rules.is_empty() || recipe.variants.is_some();
        let applies = has_rules && kind.map_or(!has_routes, |kind| kind == PageKind::Product);
        let mut reading = Reading {
            is_listing: kind == Some(PageKind::Listing),
            expects_product: if applies { has_routes.then_some(true) } else { Some(false) },
            ..Reading::default()
        };
        let next_page = recipe.next_page.as_ref().filter(|_| kind != Some(PageKind::Product));
        if !applies && next_page.is_none() {
            return Ok(reading);
        }
        let document = tree.dom()?;
        let root = document.root_element();
        let href = next_page.and_then(|rule| rule.read(root, &["href"]).into_iter().next());
        reading.next_page =
            href.map(|href| Link { href: text::squeeze(&href), next: true, ..Link::default() });
        if applies {
            let mut claim = Claim::new(Origin::Recipe);
            claim.product = offer(&recipe.fields, root, context);
            if let Some((each, fields)) = &recipe.variants {
                for element in document.select(each) {
                    let variant = offer(fields, element, context);
                    // The first entry of a list is often only a prompt.
                    let has_all = |field: &Field| variant.has(*field) || !fields.has(*field);
                    if [Field::Price, Field::Sku, Field::Url].iter().all(has_all)
                        && element.attr("value") != Some("")
                    {
                        claim.variants.push(variant);
                    }
                    limits::OFFERS.check(claim.variants.len())?;
                }
            }
            reading.claim = Some(claim).filter(|claim| self.has_matched(claim));
            reading.is_product = reading
                .claim
                .as_ref()
                .is_some_and(|claim| has_routes || claim.prices().next().is_some());
        }
        Ok(reading)
    }

    /// A recipe with a rule for the price matches where that does, and any other where any rule does.
    fn has_matched(&self, claim: &Claim) -> bool {
        let fields = &self.0.fields;
        let prices_variants =
            self.0.variants.as_ref().is_some_and(|(_, fields)| fields.has(Field::Price));
        if fields.has(Field::Price) || prices_variants {
            return claim.prices().next().is_some();
        }
        let mut selecting = fields.rules.iter().filter(|(_, rule)| rule.selects()).peekable();
        !claim.variants.is_empty()
            || (selecting.peek().is_none() && self.0.variants.is_none())
            || selecting.any(|(field, _)| claim.product.has(*field))
    }
}

impl Fields {
    fn has(&self, field: Field) -> bool {
        self.rules.iter().any(|(own, _)| *own == field)
    }
}

fn offer(fields: &Fields, scope: ElementRef, context: &Context) -> Offer {
    let mut offer = Offer::default();
    let mut locale = context.locale;
    let currency = fields.rules.iter().filter(|(field, _)| *field == Field::Currency);
    for found in currency.flat_map(|(_, rule)| rule.read(scope, &["content"])).take(1) {
        offer.currency =
            locale.named(&text::squeeze(&found)).or_else(|| money::read_shown(&found, &locale)?.1);
        locale.declared = offer.currency.or(locale.declared);
    }
    for (field, rule) in &fields.rules {
        let usual: &[&str] = match field {
            Field::Images => &["content", "data-src", "src", "href"],
            Field::Url => &["href", "content"],
            _ => &["content"],
        };
        set(&mut offer, *field, rule, &rule.read(scope, usual), &Context { locale, ..*context });
    }
    for (name, rule) in &fields.options {
        let value = rule.read(scope, &[]).first().and_then(|value| claim::name(value));
        offer.options.extend(value.map(|value| (name.clone(), value)));
    }
    offer.set_prices(offer.price, offer.regular_price);
    offer
}

fn set(offer: &mut Offer, field: Field, rule: &Rule, values: &[String], context: &Context) {
    let Some(first) = values.first() else { return };
    let plain = text::squeeze(first);
    let amount = || values.iter().find_map(|value| amount(rule, value, &context.locale));
    match field {
        Field::Url => offer.url = context.absolute(&plain).unwrap_or_default(),
        Field::Title => offer.title = claim::name(first).unwrap_or_default(),
        Field::Description => offer.description = claim::description(&values.join(" ")),
        Field::Brand => offer.brand = claim::name(first),
        Field::Sku => offer.sku = claim::code(first),
        Field::Gtin => claim::set_gtin(offer, &plain),
        Field::Mpn => offer.mpn = claim::code(first),
        Field::Price => {
            offer.price = amount();
            offer.currency =
                offer.currency.or_else(|| money::read_shown(first, &context.locale)?.1);
        }
        Field::RegularPrice => offer.regular_price = amount(),
        Field::UnitPrice => {
            offer.unit_price =
                money::find(&plain).iter().filter(|found| found.sign.is_some()).find_map(|found| {
                    let measure = money::measure_after(&plain[found.at.end..])
                        .or_else(|| money::measure_before(&plain[..found.at.start]))?;
                    Some(measure.at(found.number.amount(offer.currency, &context.locale)?))
                });
        }
        Field::Availability => {
            offer.availability = values
                .iter()
                .map(|value| markup::availability(&text::squeeze(value)))
                .find(|says| *says != Availability::Unknown)
                .unwrap_or_default();
        }
        Field::Condition => offer.condition = markup::condition(&plain),
        Field::Images => values.iter().for_each(|href| claim::add_image(offer, href, context)),
        Field::Category => {
            let steps = values.iter().flat_map(|value| value.split('>')).filter_map(claim::name);
            offer.category =
                steps.skip_while(|step| TEXT.exactly(step).has(Meaning::Home)).collect();
        }
        Field::Currency | Field::Options | Field::Attributes | Field::Gender | Field::AgeGroup => {}
    }
}

fn amount(rule: &Rule, value: &str, locale: &Locale) -> Option<Amount> {
    if rule.written.cents {
        let decimals = locale.declared.map_or(2, stocktake_catalog::Currency::decimals);
        return Amount::from_minor(text::squeeze(value).parse().ok()?, decimals)?.as_price();
    }
    if rule.written.attribute.is_some() {
        return money::read_machine(value, locale.declared, locale);
    }
    money::read_shown(value, locale)?.0.as_price()
}
