//! Tells logos, badges and the theme's own pictures by their addresses.

use super::address::Address;
use crate::likeness::Name;

/// Whether the file belongs to the shop's theme, and not to what the merchant uploaded.
pub(super) fn is_of_theme(address: &str) -> bool {
    let address = Address::of(address);
    let is_shopify_asset = address.folder().ends_with("/assets") && address.path.contains("/t/");
    is_shopify_asset
        || address.folder().split('/').any(|folder| {
            matches!(
                folder,
                "themes"
                    | "theme"
                    | "templates"
                    | "skin"
                    | "frontend"
                    | "plugins"
                    | "icons"
                    | "flags"
                    | "logos"
                    | "badges"
                    | "swatch"
                    | "swatches"
                    | "payment"
                    | "manufacturers"
            )
        })
}

/// Whether the file is named as a logo, a badge or a swatch is. A "Logo T-shirt" may have such a name.
pub(super) fn is_named_so(address: &str, product: &Name) -> bool {
    let stem = Address::of(address).stem().to_ascii_lowercase();
    let is_ornament = |word: &&str| {
        matches!(
            *word,
            "logo"
                | "favicon"
                | "icon"
                | "sprite"
                | "badge"
                | "swatch"
                | "siegel"
                | "banner"
                | "payment"
                | "paypal"
                | "klarna"
                | "trustpilot"
                | "enlarge"
        )
    };
    words(&stem).filter(is_ornament).any(|word| Name::new(word).within(product) == 0)
}

/// Whether the file is named as the picture is that a whole shop gives to social networks.
pub(super) fn is_for_sharing(address: &str) -> bool {
    let stem = Address::of(address).stem().to_ascii_lowercase();
    let says_so = |word: &str| {
        matches!(word, "og" | "opengraph" | "share" | "sharing" | "social" | "facebook")
    };
    let is_filler =
        |word: &str| matches!(word, "default" | "image" | "img" | "media" | "shop" | "site" | "x");
    let is_numbered = stem.split(['-', '_']).any(|part| part.parse::<u64>().is_ok());
    !is_numbered
        && words(&stem).any(says_so)
        && words(&stem).all(|word| says_so(word) || is_filler(word))
}

fn words(stem: &str) -> impl Iterator<Item = &str> {
    stem.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty())
}
