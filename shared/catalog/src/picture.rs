//! Tells from its address that a picture only stands in for a missing one.

use std::{collections::HashSet, sync::LazyLock};

/// Phrases in a file's name that say so wherever they stand, written without spaces.
const PHRASES: &str = "placeholder platzhalter noimage noimages noimg nophoto nopicture nopic \
    noproductimage nothumb nothumbnail noselection imagenotavailable imagenotfound imageunavailable \
    imagemissing missingimage imagecomingsoon photocomingsoon picturecomingsoon awaitingimage \
    defaultimage defaultproduct productdefault keinbild keinfoto bildfolgt nobild pasdimage \
    pasdephoto sansimage sansphoto imagenondisponible photonondisponible visuelnondisponible \
    sinimagen sinfoto imagennodisponible nessunaimmagine senzaimmagine immaginenondisponibile \
    nofoto geenafbeelding geenfoto brakzdjecia brakobrazka brakfoto semimagem semfoto lazyload \
    ajaxloader";

/// Words that say so if the name has no others. `blank-notebook.jpg` is a product.
const WHOLE_NAMES: &str = "blank spacer pixel transparent trans loading loader spinner lazy empty \
    missing dummy comingsoon notfound notavailable pixeltrans transparentpixel greypixel px";

/// No phrase has more words than this.
const MAX_WORDS: usize = 4;

/// Whether an address is that of a "no picture" picture, or of one that a page shows while the real
/// one loads.
pub fn is_placeholder(address: &str) -> bool {
    let path = address.split('?').next().unwrap_or_default().to_ascii_lowercase();
    let (folders, file) = path.rsplit_once('/').unwrap_or(("", &path));
    let is_folder = |name: &str| {
        matches!(name, "placeholder" | "placeholders" | "placehold.co" | "via.placeholder.com")
    };
    if folders.split('/').any(is_folder) || is_prestashop_default(folders, file) {
        return true;
    }
    let stem = file.split('.').next().unwrap_or_default();
    says_so(stem)
}

/// PrestaShop has one for each language, as `/img/p/de-default-large_default.jpg`.
fn is_prestashop_default(folders: &str, file: &str) -> bool {
    let is_default = file.get(2..).is_some_and(|rest| rest.starts_with("-default-"));
    is_default
        && (folders.ends_with("img/p") || folders.ends_with("img/l") || file.contains("_default"))
}

fn says_so(stem: &str) -> bool {
    static KNOWN: LazyLock<[HashSet<&str>; 2]> =
        LazyLock::new(|| [PHRASES, WHOLE_NAMES].map(|list| list.split_whitespace().collect()));
    let [phrases, whole_names] = &*KNOWN;
    // A hash has stray letters between its digits, which are no words.
    if stem.len() > 60 || stem.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-') {
        return stem.contains("placeholder") || stem.contains("no-image");
    }
    let mut letters = String::with_capacity(stem.len());
    let mut edges = vec![0];
    for word in stem.split(|c: char| !c.is_ascii_alphabetic()) {
        if !word.is_empty() && word != "x" {
            letters.push_str(word);
            edges.push(letters.len());
        }
    }
    // `blank-2.jpg` and `transparent_4711.jpg` are numbered as products are.
    let is_numbered = stem.split(['-', '_']).any(|part| part.parse::<u64>().is_ok());
    if stem == "1x1" || (!is_numbered && whole_names.contains(letters.as_str())) {
        return true;
    }
    edges.iter().enumerate().any(|(at, &start)| {
        let mut ends = edges[at + 1..].iter().take(MAX_WORDS);
        ends.any(|&end| end - start > 4 && phrases.contains(&letters[start..end]))
    })
}

#[cfg(test)]
mod tests {
    use super::is_placeholder;

    #[test]
    fn the_platforms_placeholders_are_known() {
        for address in [
            "https://a.example/wp-content/uploads/woocommerce-placeholder-300x300.png",
            "/media/catalog/product/placeholder/default/shop.jpg",
            "/cdn/shopifycloud/shopify/assets/no-image-2048-5e88c1b2_600x.gif",
            "/img/p/fr-default-large_default.jpg",
            "/image/cache/no_image-500x500.png",
            "images/no_picture.gif",
            "/stencil/img/ProductDefault.gif",
            "/gfx/keinBild.gif",
            "/out/pictures/generated/product/1/540_340_75/nopic.jpg",
            "/img/brak-zdjecia.png?v=2",
            "/img/blank.gif",
        ] {
            assert!(is_placeholder(address), "{address}");
        }
    }

    #[test]
    fn a_product_may_have_such_a_word_in_its_name() {
        for address in [
            "/m/blank-notebook.jpg",
            "/m/piano-image.jpg",
            "/m/pixel-8.jpg",
            "/2-large_default/é.jpg",
            "",
        ] {
            assert!(!is_placeholder(address), "{address}");
        }
    }
}
