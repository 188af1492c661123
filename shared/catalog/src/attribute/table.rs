//! The definition of every attribute. A new one is one more entry.

use super::{Attribute, LONGEST_VALUE, OptionRole, ValueKind};
use crate::Channel::{self, Google, Idealo, Meta};

const NO_CHANNEL: &[Channel] = &[];
const GOOGLE: &[Channel] = &[Google];
const META: &[Channel] = &[Meta];
const IDEALO: &[Channel] = &[Idealo];
const GOOGLE_AND_META: &[Channel] = &[Google, Meta];
const ALL_THREE: &[Channel] = &[Google, Meta, Idealo];

/// In the order in which feeds write them.
#[rustfmt::skip]
pub(super) const ATTRIBUTES: &[Attribute] = &[
    text("identifier_exists", GOOGLE).language_free().words(&["kennzeichnung existiert"]),
    text("color", GOOGLE_AND_META).limit(100).option("Color").words(&[
        "colour", "farbe", "couleur", "colore", "cor", "kleur", "kolor", "färg",
    ]),
    text("size", ALL_THREE).limit(100).option("Size").words(&[
        "größe", "groesse", "taille", "talla", "taglia", "tamanho", "maat", "rozmiar", "storlek",
        "pointure", "shoe size", "schuhgröße",
    ]),
    text("material", ALL_THREE).limit(200).option("Material").words(&[
        "matière", "materiale", "materiaal", "matériau", "fabric",
    ]),
    text("pattern", GOOGLE_AND_META).limit(100).option("Pattern").words(&[
        "muster", "motif", "estampado", "motivo", "patroon",
    ]),
    choice("gender", ALL_THREE, &["male", "female", "unisex"])
        .filled_by_option()
        .words(&["geschlecht", "sexe"])
        .in_forms(),
    choice("age_group", GOOGLE_AND_META, &["newborn", "infant", "toddler", "kids", "adult"])
        .words(&["altersgruppe"])
        .in_forms(),
    text("size_type", GOOGLE).language_free(),
    text("size_system", GOOGLE),
    text("item_group_title", GOOGLE).limit(150),
    parts("variant_option", GOOGLE, &["name", "value"]),
    text("google_product_category", GOOGLE_AND_META).language_free()
        .words(&["google produktkategorie", "catégorie de produits google"])
        .in_forms(),
    text("fb_product_category", META).language_free(),
    text("sale_price_effective_date", GOOGLE_AND_META).words(&["sonderangebotszeitraum"]),
    text("expiration_date", GOOGLE_AND_META),
    text("quantity_to_sell_on_facebook", META),
    text("rich_text_description", META),
    text("status", META),
    text("style[0]", META),
    text("video[0].url", META),
    text("video[0].tag[0]", META),
    text("product_tags[0]", META),
    text("product_tags[1]", META),
    text("internal_label", META),
    text("mobile_link", GOOGLE),
    text("canonical_link", GOOGLE),
    text("ads_redirect", GOOGLE),
    text("lifestyle_image_link", GOOGLE),
    text("video_link", GOOGLE),
    text("document_link", GOOGLE),
    text("short_title", GOOGLE),
    text("unit_pricing_measure", GOOGLE).language_free(),
    text("unit_pricing_base_measure", GOOGLE).language_free(),
    parts("installment", GOOGLE, &["months", "amount", "downpayment", "credit_type"]),
    parts("subscription_cost", GOOGLE, &["period", "period_length", "amount"]),
    text("cost_of_goods_sold", GOOGLE),
    text("auto_pricing_min_price", GOOGLE),
    text("multipack", GOOGLE).language_free(),
    text("is_bundle", GOOGLE).language_free(),
    text("adult", GOOGLE).language_free(),
    parts("certification", GOOGLE, &[
        "certification_authority", "certification_name", "certification_code",
    ])
    .language_free(),
    text("energy_efficiency_class", GOOGLE).language_free().words(&["energieeffizienzklasse"]),
    text("min_energy_efficiency_class", GOOGLE).language_free(),
    text("max_energy_efficiency_class", GOOGLE).language_free(),
    parts("product_detail", GOOGLE, &["section_name", "attribute_name", "attribute_value"]),
    define("product_highlight", GOOGLE, ValueKind::Texts).limit(150),
    text("popularity_rank", GOOGLE),
    text("product_length", GOOGLE).language_free(),
    text("product_width", GOOGLE).language_free(),
    text("product_height", GOOGLE).language_free(),
    text("product_weight", GOOGLE).language_free(),
    parts("shipping", GOOGLE_AND_META, &[
        "country", "region", "service", "price", "min_handling_time", "max_handling_time",
        "min_transit_time", "max_transit_time", "location_id", "location_group_name",
    ])
    .words(&["versand", "livraison", "envío", "spedizione"]),
    text("shipping_label", GOOGLE).limit(100).in_forms(),
    text("shipping_weight", GOOGLE_AND_META).language_free().words(&["versandgewicht"]),
    text("shipping_length", GOOGLE).language_free(),
    text("shipping_width", GOOGLE).language_free(),
    text("shipping_height", GOOGLE).language_free(),
    text("ships_from_country", GOOGLE),
    text("min_handling_time", GOOGLE),
    text("max_handling_time", GOOGLE),
    text("transit_time_label", GOOGLE),
    parts("free_shipping_threshold", GOOGLE, &["country", "price_threshold"]),
    text("return_policy_label", GOOGLE),
    parts("tax", GOOGLE, &["country", "region", "rate", "tax_ship"]),
    text("tax_category", GOOGLE),
    text("custom_label_0", GOOGLE_AND_META).limit(100).in_forms(),
    text("custom_label_1", GOOGLE_AND_META).limit(100).in_forms(),
    text("custom_label_2", GOOGLE_AND_META).limit(100),
    text("custom_label_3", GOOGLE_AND_META).limit(100),
    text("custom_label_4", GOOGLE_AND_META).limit(100),
    text("custom_number_0", META),
    text("custom_number_1", META),
    text("custom_number_2", META),
    text("custom_number_3", META),
    text("custom_number_4", META),
    define("promotion_id", GOOGLE, ValueKind::Codes),
    define("excluded_destination", GOOGLE, ValueKind::Codes),
    define("included_destination", GOOGLE, ValueKind::Codes),
    define("shopping_ads_excluded_country", GOOGLE, ValueKind::Codes),
    text("external_seller_id", GOOGLE),
    text("pause", GOOGLE),
    text("minimum_quantity", NO_CHANNEL).words(&["mindestbestellmenge", "mindestabnahme"]),
    text("star_rating", NO_CHANNEL),
    text("review_count", NO_CHANNEL),
    choice("condition_grade", NO_CHANNEL, &["EXCELLENT", "VERY_GOOD", "GOOD", "ACCEPTABLE"]),
    text("basePrice", IDEALO),
    text("packagingUnit", IDEALO),
    text("colour", IDEALO).limit(100),
    text("delivery", IDEALO).words(&[
        "delivery time", "lieferzeit", "délai de livraison", "plazo de entrega", "tempi di consegna",
    ]),
    text("deliveryComment", IDEALO).limit(150).words(&["versandkommentar"]),
    text("voucherCode", IDEALO).limit(200),
    text("fulfillmentType", IDEALO),
    define("deposit", IDEALO, ValueKind::Cost),
    text("freeReturnDays", IDEALO),
    text("maxOrderProcessingTime", IDEALO),
    define("twoManHandlingFee", IDEALO, ValueKind::Cost),
    define("disposalFee", IDEALO, ValueKind::Cost),
    text("download", IDEALO),
    text("replica", IDEALO),
    text("pzns", IDEALO).language_free(),
    text("oens", IDEALO).language_free(),
    text("kbas", IDEALO).language_free(),
    text("EEC_efficiencyClass", IDEALO).language_free().words(&["eec"]),
    text("EEC_spectrum", IDEALO).language_free(),
    text("eec_labelUrl", IDEALO),
    text("eec_dataSheetUrl", IDEALO),
    text("EEC_version", IDEALO).language_free(),
];

/// The cost of one of idealo's carriers or methods of payment, such as `deliveryCosts_dhl`.
pub(super) fn idealo_cost(name: &'static str) -> Attribute {
    let words: &[&str] = match name {
        "paymentCosts_invoice" => &["paymentCosts_rechnung"],
        "paymentCosts_cash_in_advance" => &["paymentCosts_vorkasse", "vorkasse"],
        "paymentCosts_cash_on_delivery" => &["paymentCosts_nachnahme", "nachnahme"],
        "paymentCosts_credit_card" => &["paymentCosts_kreditkarte", "kreditkarte"],
        "paymentCosts_direct_debit" => &["paymentCosts_lastschrift", "lastschrift"],
        _ => &[],
    };
    define(name, IDEALO, ValueKind::Cost).words(words)
}

const fn define(name: &'static str, channels: &'static [Channel], kind: ValueKind) -> Attribute {
    Attribute {
        name,
        kind,
        limit: LONGEST_VALUE,
        channels,
        words: &[],
        option: OptionRole::None,
        is_in_forms: false,
        is_language_free: matches!(kind, ValueKind::Choice(_)),
    }
}

const fn text(name: &'static str, channels: &'static [Channel]) -> Attribute {
    define(name, channels, ValueKind::Text)
}

const fn choice(
    name: &'static str,
    channels: &'static [Channel],
    allowed: &'static [&'static str],
) -> Attribute {
    define(name, channels, ValueKind::Choice(allowed))
}

const fn parts(
    name: &'static str,
    channels: &'static [Channel],
    parts: &'static [&'static str],
) -> Attribute {
    define(name, channels, ValueKind::Parts(parts))
}

impl Attribute {
    const fn limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    const fn words(self, words: &'static [&'static str]) -> Self {
        Self { words, ..self }
    }

    const fn option(self, name: &'static str) -> Self {
        Self { option: OptionRole::Option(name), ..self }
    }

    const fn filled_by_option(self) -> Self {
        Self { option: OptionRole::FilledByOption, ..self }
    }

    const fn language_free(self) -> Self {
        Self { is_language_free: true, ..self }
    }

    const fn in_forms(self) -> Self {
        Self { is_in_forms: true, ..self }
    }
}
