//! What the address of a page behind a gate says about it.

use stocktake_extract::Gate;
use stocktake_frontier::mix;
use url::Url;

/// Names of pages for signed-in customers, without dashes and underscores.
const FOR_CUSTOMERS: &str = "address addresses admin affiliate b2b club creditslips customer \
    customers dashboard dealer dealers downloads favorites favourites history identity invoices \
    loyalty member members newsletter notify order orderhistory orders orderstatus ordertracking \
    partner partners productalert productreviewswrite profile returns review reviews rewards sales \
    sendfriend settings subscriptions tellafriend trackorder trade user users vip wholesale \
    writereview myorders myprofile \
    adressen bestellungen haendler kundenbereich kundenkonto meinebestellungen profil \
    adresses commandes historiquecommandes identite mescommandes \
    cuenta direcciones mispedidos pedidos perfil \
    areariservata indirizzi ordini profilo \
    bestellingen mijnbestellingen profiel \
    adresy mojezamowienia zamowienia";

/// Folders whose pages are products, whatever each is called.
const FOR_PRODUCTS: [&str; 5] = ["p", "product", "products", "item", "produkt"];

/// Parameters whose value says which part of the shop's program runs.
const ROUTING: [&str; 9] =
    ["route", "controller", "main_page", "cl", "page", "action", "view", "dispatch", "task"];

/// Whether an address is a gate's own, or that of a page such as a customer's orders.
pub(super) fn is_for_customers(url: &Url) -> bool {
    let segments: Vec<&str> = url.path().split('/').filter(|it| !it.is_empty()).collect();
    if matches!(segments[..], [folder, _] if FOR_PRODUCTS.contains(&folder)) {
        return false;
    }
    let is_named = |part: &str| {
        let word = part.split('.').next().unwrap_or_default().replace(['-', '_'], "");
        FOR_CUSTOMERS.split(' ').any(|name| name.eq_ignore_ascii_case(&word))
    };
    let mut routes = url.query_pairs().filter(|(name, _)| ROUTING.contains(&&**name));
    Gate::at(url).is_some()
        || segments.iter().any(|segment| is_named(segment))
        || routes.any(|(_, route)| route.split(['/', '.']).any(is_named))
}

/// What an address shares with its siblings: its folder, its ending and the names of its
/// parameters. `/p/gin` and `/p/tonic` have one shape, and so have `/7/gin` and `/9/tonic`.
pub(super) fn shape(url: &Url) -> u64 {
    let path = url.path().trim_end_matches('/');
    let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
    let mut shape = mix(0, &folder.replace(|c: char| c.is_ascii_digit(), ""));
    if url.query().is_none() {
        return mix(shape, name.rsplit_once('.').map_or("", |(_, ending)| ending));
    }
    shape = mix(shape, name);
    let mut parameters: Vec<_> = url.query_pairs().collect();
    parameters.sort_unstable();
    for (name, value) in parameters {
        shape = mix(shape, &name);
        if ROUTING.contains(&&*name) {
            shape = mix(shape, &value);
        }
    }
    shape
}

/// Whether an address is a bare name at the top, such as `/gin`, as pages of any kind may be.
pub(super) fn is_bare(url: &Url) -> bool {
    url.query().is_none() && !url.path().trim_matches('/').contains(['/', '.'])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(path: &str) -> Url {
        format!("https://shop.example{path}").parse().unwrap()
    }

    #[test]
    fn a_customers_page_is_told_from_a_product() {
        for path in
            ["/en/order-history", "/gin/reviews/add/", "/?main_page=tell_a_friend", "/age-check"]
        {
            assert!(is_for_customers(&at(path)), "{path}");
        }
        for path in ["/p/club", "/address-book-red", "/index.php?route=product/product&id=3"] {
            assert!(!is_for_customers(&at(path)), "{path}");
        }
    }

    #[test]
    fn siblings_share_a_shape() {
        for (one, other, are_siblings) in [
            ("/shop/17/gin.html", "/shop/4/tonic.html", true),
            ("/?route=product&id=1", "/?id=2&route=product", true),
            ("/?route=product&id=1", "/?route=watch&id=1", false),
            ("/shop/gin", "/pages/gin", false),
        ] {
            assert_eq!(shape(&at(one)) == shape(&at(other)), are_siblings, "{one} {other}");
        }
    }
}
