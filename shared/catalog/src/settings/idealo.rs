//! The `[idealo]` settings: what idealo needs to know and no product page says.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use super::{Setting, WrongSetting, cost::Cost};
use crate::Amount;

/// A shop's delivery time, and its costs of delivery and payment.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct IdealoSettings {
    /// The delivery time, such as `1-3 Werktage`.
    pub delivery: String,
    /// The cost of delivery by carrier; `0.00` is free.
    #[serde(deserialize_with = "costs")]
    pub delivery_costs: BTreeMap<String, Amount>,
    /// The fee by method of payment; `0.00` is none.
    #[serde(deserialize_with = "costs")]
    pub payment_costs: BTreeMap<String, Amount>,
}

/// Words that make a delivery time vague, or a time of dispatch, which idealo refuses.
const HEDGES: [&str; 14] = [
    "ca",
    "circa",
    "zirka",
    "etwa",
    "ungefähr",
    "voraussichtlich",
    "versandfertig",
    "versandbereit",
    "approx",
    "approximately",
    "about",
    "usually",
    "ready",
    "environ",
];

/// Words for the next working day, which idealo takes in place of a number.
const NEXT: [&str; 6] = ["next", "nächsten", "nächster", "lendemain", "successivo", "siguiente"];

impl IdealoSettings {
    /// The carriers that idealo knows.
    pub const CARRIERS: [&str; 15] = [
        "deutsche_post",
        "dhl",
        "dhl_go_green",
        "download",
        "dpd",
        "fedex",
        "german_express_logistics",
        "gls",
        "gls_think_green",
        "hermes",
        "pick_point",
        "spedition",
        "tnt",
        "trans_o_flex",
        "ups",
    ];

    /// The methods of payment that idealo knows.
    pub const METHODS: [&str; 14] = [
        "paypal",
        "credit_card",
        "invoice",
        "cash_in_advance",
        "cash_on_delivery",
        "direct_debit",
        "amazon_payment",
        "electronic_payment_standard",
        "giropay",
        "sofortueberweisung",
        "paysafecard",
        "postal_order",
        "google_checkout",
        "ecotax",
    ];

    /// Each cost under the name of its column.
    pub fn costs(&self) -> impl Iterator<Item = (String, Amount)> {
        let columns =
            [("deliveryCosts", &self.delivery_costs), ("paymentCosts", &self.payment_costs)];
        columns.into_iter().flat_map(|(prefix, costs)| {
            costs.iter().map(move |(name, cost)| ([prefix, name].join("_"), *cost))
        })
    }

    /// Says in a sentence which setting is wrong, if one is.
    pub fn check(&self) -> Result<(), String> {
        self.validate().map_err(|wrong| wrong.to_string())
    }

    /// Finds the setting that is wrong, if one is.
    pub fn validate(&self) -> Result<(), WrongSetting> {
        let time = self.delivery.to_lowercase();
        let words = || time.split(|c: char| !c.is_alphabetic());
        let names_days =
            time.contains(|c: char| c.is_ascii_digit()) || words().any(|word| NEXT.contains(&word));
        if !names_days || time.len() > 100 {
            let demand = "must give the working days, such as \"1-3 Werktage\"";
            return Err(Setting::Delivery.refuse(demand));
        }
        if let Some(word) = words().find(|word| HEDGES.contains(word)) {
            return Err(Setting::Delivery.refuse(format!(
                "must be a firm time such as \"1-3 Werktage\"; idealo refuses {word:?}"
            )));
        }
        let example = "{ dhl = \"4.90\" }";
        check_costs(Setting::DeliveryCosts, &self.delivery_costs, &Self::CARRIERS, example)?;
        let example = "{ paypal = \"0.00\" }";
        check_costs(Setting::PaymentCosts, &self.payment_costs, &Self::METHODS, example)
    }
}

fn check_costs(
    setting: Setting,
    costs: &BTreeMap<String, Amount>,
    known: &[&str],
    example: &'static str,
) -> Result<(), WrongSetting> {
    if costs.is_empty() {
        let wrong = setting.refuse("needs at least one entry");
        return Err(WrongSetting { example: Some(example), ..wrong });
    }
    match costs.keys().find(|name| !known.contains(&name.as_str())) {
        Some(name) => {
            Err(setting.refuse(format!("names {name:?}; idealo knows {}", known.join(", "))))
        }
        None => Ok(()),
    }
}

/// Reads costs as people type them: `DHL` or `dhl`, and `"4.90"`, `"4,90"` or `4.9`.
fn costs<'de, D: Deserializer<'de>>(from: D) -> Result<BTreeMap<String, Amount>, D::Error> {
    let read = |(name, Cost(amount)): (String, Cost)| {
        (name.trim().to_lowercase().replace([' ', '-'], "_"), amount)
    };
    Ok(BTreeMap::<String, Cost>::deserialize(from)?.into_iter().map(read).collect())
}
