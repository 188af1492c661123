//! Takes out the shortcodes of WordPress and the directives of Magento, and leaves `[2 m]` alone.

use std::{borrow::Cow, collections::BTreeSet};

/// How the names of page builders' codes begin.
const BUILDERS: &str = "vc_ et_pb_ fusion_ av_ ux_ cs_ mk_ su_ wpb_ nectar_ woodmart_ porto_ \
    elementor- contact-form wc_ woocommerce_ yith_ product_";
/// Codes whose content is no text.
const OPAQUE: &str = "vc_raw_html vc_raw_js fusion_code et_pb_code embed video audio";
/// The most bytes between a code's brackets.
const LONGEST: usize = 2_000;

/// The text with a space for each code. A word in brackets is a code only if it is closed
/// somewhere, has attributes, or is a page builder's.
pub(crate) fn strip_shortcodes(text: &str) -> Cow<'_, str> {
    let text = strip_directives(text);
    if !text.contains('[') {
        return text;
    }
    let closed: BTreeSet<&str> = text.split("[/").skip(1).map(name_of).collect();
    let mut out = String::with_capacity(text.len());
    let mut pieces = text.split('[');
    out.push_str(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.split_once(']').filter(|(code, _)| is_code(code, &closed)) {
            Some((code, rest)) => {
                // Punctuation stays with the word that the code wraps.
                if !rest.starts_with(['.', ',', ';', ':', '!', '?']) {
                    out.push(' ');
                }
                let name = name_of(code);
                if !(closed.contains(name) && OPAQUE.split(' ').any(|opaque| opaque == name)) {
                    out.push_str(rest);
                }
            }
            None => out.extend(["[", piece]),
        }
    }
    out.into()
}

fn name_of(code: &str) -> &str {
    let is_part = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-');
    code.split(|c| !is_part(c)).next().unwrap_or_default()
}

fn is_code(code: &str, closed: &BTreeSet<&str>) -> bool {
    let bare = code.strip_prefix('/').unwrap_or(code);
    let name = name_of(bare);
    if !name.starts_with(|c: char| c.is_ascii_lowercase()) || code.len() > LONGEST {
        return false;
    }
    let rest = &bare[name.len()..];
    let is_builders = BUILDERS.split(' ').any(|start| name.starts_with(start));
    if rest.trim_matches([' ', '/']).is_empty() {
        // `[/kg]` after a price closes nothing.
        let is_unit = matches!(name, "kg" | "g" | "l" | "ml" | "m" | "m2" | "h" | "min");
        let is_snake_case = name.contains('_')
            && name.split('_').all(|word| word.len() > 1)
            && !name.contains(|c: char| c.is_ascii_uppercase() || c.is_ascii_digit());
        return is_builders
            || is_snake_case
            || name == "gallery"
            || (closed.contains(name) && !is_unit);
    }
    let has_attribute = rest.strip_prefix(' ').is_some_and(|attributes| {
        let key = name_of(attributes.trim_start());
        key.len() > 1 && attributes.trim_start()[key.len()..].starts_with('=')
    });
    is_builders || has_attribute || (closed.contains(name) && rest.starts_with([' ', '=']))
}

/// Without `{{widget type="…"}}` and its kin.
fn strip_directives(text: &str) -> Cow<'_, str> {
    if !text.contains("{{") {
        return text.into();
    }
    let mut pieces = text.split("{{");
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_directive =
            matches!(name_of(piece), "widget" | "block" | "media" | "store" | "config" | "skin");
        match piece.split_once("}}") {
            Some((_, rest)) if is_directive => out.extend([" ", rest]),
            _ => out.extend(["{{", piece]),
        }
    }
    out.into()
}
