//! Recognises the addresses that are never fetched as pages: actions, such as `/cart/add?id=7`,
//! and files, such as `/manual.pdf`.
//!
//! The word lists are in lower case and without dashes or underscores. See [`normalize`].

use std::sync::OnceLock;

use foldhash::HashSet;

use crate::address::{Address, split_extension};

/// The extensions of files that are not pages.
static ASSET_EXTENSIONS: WordSet = WordSet::new(
    "7z atom avi avif bmp css csv dmg doc docx dwg dxf eot eps exe flv gif gz heic ico ics jpeg jpg js json m4a m4v mjs mov mp3 mp4 mpeg mpg odt ogg otf pdf png ppt pptx psd rar rss rtf stl svg swf tar tgz tif tiff ttf txt vcf wav webm webmanifest webp wmv woff woff2 xls xlsx xml zip",
);

/// Folders that hold a platform's internals, such as `/wp-admin/`.
static SYSTEM_FOLDERS: WordSet = WordSet::new("cdncgi wpjson wpadmin xmlrpc");

/// Words that mean an action anywhere in a path.
static ACTIONS: WordSet = WordSet::new(
    "abmelden add2cart addtobag addtobasket addtocart addtocompare addtowishlist afrekenen ajouteraupanier anmelden autentificare bejelentkezes cartadd checkout checkouts cosdecumparaturi createaccount finalizarcompra girisyap indenwarenkorb indkobskurv iniciarsesion inloggen kirjaudu kivansaglista kundvagn listadedesejos listadedeseos listadeidesideri listazyczen listedenvies listedesouhaits loggain logginn login logind logoff logout logowanie lostpassword meinkonto merkliste merkzettel micuenta mijnaccount minhaconta mojekonto moncompte myaccount nakupnikosik onskelista onskeliste ostoskori prihlaseni productcompare registrieren removeitem shoppingcart signin signout signup toivelista uitloggen uyegirisi verlanglijst warenkorb winkelmand winkelmandje winkelwagen wishlist wishlists wplogin wunschliste wunschzettel",
);

/// Words that may also name goods, such as a basket. They mean an action only at the start of a
/// path or before a verb.
static AMBIGUOUS_ACTIONS: WordSet = WordSet::new(
    "accedi account basket carrello carrinho carrito cart cesta commande compare connexion cos customer entrar favoris favoriten favorites favourites giris grozs handlekurv kassa kasse konto kosar kosarica kosik koszyk krepselis kurv ostukorv panier pokladna register sepet sepetim ulubione varukorg",
);

/// Verbs that change a list, as in `/basket/add`.
static VERBS: WordSet = WordSet::new(
    "add aggiungi agregar ajouter anadir clear delete dodaj hinzufuegen lisaa remove toevoegen update",
);

/// Parameters whose name is an action.
static ACTION_PARAMS: WordSet = WordSet::new(
    "addproduct addtobag addtobasket addtocart addtocompare addtowishlist add2cart buynow buyproductsid emptycart indenwarenkorb logout removefromwishlist removeitem replytocom submitcurrency wcajax",
);

/// Parameters whose value says which part of the shop's program runs.
static ROUTING_PARAMS: WordSet = WordSet::new(
    "act action aktion cl cmd controller dispatch do fnc mainpage mode option page route rt target task view",
);

/// Values of a routing parameter that mean an action, as in `?action=buy_now`.
static ACTION_VALUES: WordSet = WordSet::new(
    "add addproduct buy buynow notify notifyremove redirect tobasket tonoticelist towishlist",
);

/// Parameters whose value is a command.
static COMMAND_PARAMS: WordSet = WordSet::new("act action aktion cmd do fnc task");

/// A command that contains one of these only shows a page, as `?action=show_item` does.
const READ_ONLY_COMMANDS: [&str; 15] = [
    "art", "brows", "cat", "detail", "display", "index", "info", "item", "list", "next", "page",
    "prod", "show", "view", "zeig",
];

/// A set of words. It is written with spaces between them, and built on first use.
struct WordSet {
    list: &'static str,
    set: OnceLock<HashSet<&'static str>>,
}

impl WordSet {
    const fn new(list: &'static str) -> Self {
        Self { list, set: OnceLock::new() }
    }

    fn contains(&self, word: &str) -> bool {
        self.set.get_or_init(|| self.list.split(' ').collect()).contains(word)
    }
}

/// Spells a path segment or a parameter as the word lists do: `Add-To_Cart.php` is `addtocart`.
fn normalize(text: &str) -> String {
    let (stem, _) = split_extension(text);
    stem.chars().filter(|c| !matches!(c, '-' | '_')).map(|c| c.to_ascii_lowercase()).collect()
}

/// Whether the address names a file or a platform's internals.
pub(crate) fn is_asset(address: &Address) -> bool {
    has_asset_extension(address)
        || address.segments().take(2).any(|segment| SYSTEM_FOLDERS.contains(&normalize(segment)))
}

fn has_asset_extension(address: &Address) -> bool {
    // `/learning-node.js/` is a page, as its closing slash shows.
    if address.url().path().ends_with('/') {
        return false;
    }
    let file_name = address.segments().next_back().unwrap_or_default();
    let Some((_, extension)) = file_name.rsplit_once('.') else { return false };
    extension.len() < 12 && ASSET_EXTENSIONS.contains(&extension.to_ascii_lowercase())
}

/// Whether fetching the address could fill a cart, sign in or out, or change a list.
pub(crate) fn is_action(address: &Address) -> bool {
    let words: Vec<String> =
        address.segments().filter(|segment| segment.len() < 32).map(normalize).collect();
    let has_params = !address.params.is_empty();
    let is_outgoing_redirect = has_params && words.last().is_some_and(|last| last == "redirect");
    is_outgoing_redirect
        || has_verb_with_item(&words, has_params)
        || words.iter().any(|word| ACTIONS.contains(word))
        || starts_with_action(&words)
        || has_list_with_verb(&words)
        || address.params.iter().any(|(name, value)| is_action_param(&normalize(name), value))
}

/// Whether a path has the form `/<list>/add?id=7` or `/<list>/add/7`. Such an address changes the
/// list, whatever that is called.
fn has_verb_with_item(words: &[String], has_params: bool) -> bool {
    let names_item = |after_verb: &[String]| match after_verb {
        [] => has_params,
        [id] => id.bytes().all(|b| b.is_ascii_digit()),
        _ => false,
    };
    (1..words.len()).any(|index| {
        let word = &words[index];
        VERBS.contains(word) && word != "clear" && names_item(&words[index + 1..])
    })
}

/// Whether a path starts with an ambiguous word that means an action there, after any prefixes
/// such as `/de` and `/shop`. `/basket` and `/account/orders` do, but `/basket/nike-ball` is about
/// the sport.
fn starts_with_action(words: &[String]) -> bool {
    let is_prefix = |word: &str| word.len() == 2 || matches!(word, "index" | "shop" | "store");
    let Some(first) = words.iter().find(|word| !is_prefix(word)) else { return false };
    let ends_the_path = words.last() == Some(first);
    let covers_sub_pages = matches!(first.as_str(), "account" | "cart" | "customer" | "konto");
    AMBIGUOUS_ACTIONS.contains(first) && (ends_the_path || covers_sub_pages)
}

/// Whether a verb follows an ambiguous word, as in `/basket/clear`.
fn has_list_with_verb(words: &[String]) -> bool {
    words.windows(2).any(|pair| AMBIGUOUS_ACTIONS.contains(&pair[0]) && VERBS.contains(&pair[1]))
}

/// Whether a link only adds a command to the page that it is on, as `&action=subscribe` does.
pub(crate) fn adds_command(page: &Address, link: &Address) -> bool {
    // On a bare script, such as `/index.php`, a command may be how every page is opened.
    let is_bare_script = page.params.is_empty() && page.folder().is_empty();
    if is_bare_script || link.path != page.path {
        return false;
    }
    link.params.iter().any(|(name, value)| {
        let value = value.to_ascii_lowercase();
        let is_added_command =
            COMMAND_PARAMS.contains(&normalize(name)) && page.param(name).is_none();
        is_added_command && !READ_ONLY_COMMANDS.iter().any(|part| value.contains(part))
    })
}

/// Whether a parameter's value says which kind of page is shown, as `main_page=product_info` does.
pub(crate) fn names_a_kind_of_page(name: &str, value: &str) -> bool {
    !value.contains(|c: char| c.is_ascii_digit()) && ROUTING_PARAMS.contains(&normalize(name))
}

/// Whether a parameter triggers an action. `name` is already normalized.
fn is_action_param(name: &str, value: &str) -> bool {
    if ACTION_PARAMS.contains(name) || ACTIONS.contains(name) {
        return true;
    }
    // `checkout/cart` is a route under any name, but `/checkout` may be a page to return to.
    let is_route = value.contains('/') && !value.starts_with('/') && !value.contains(':');
    if is_route && value.split('/').any(|part| ACTIONS.contains(&normalize(part))) {
        return true;
    }
    let names_action = |part: &str| {
        let word = normalize(part);
        ACTIONS.contains(&word)
            || AMBIGUOUS_ACTIONS.contains(&word)
            || ACTION_VALUES.contains(&word)
    };
    ROUTING_PARAMS.contains(name) && value.split(['/', '.']).any(names_action)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(path: &str) -> Address {
        Address::new(format!("https://shop.example{path}").parse().unwrap())
    }

    #[test]
    fn actions_are_known_in_paths_and_parameters() {
        for path in [
            "/cart",
            "/index.php?rt=checkout/cart&product_id=4",
            "/index.php?r=shop/wishlist/index",
            "/troli/add?id=7",
            "/lista/remove/7",
            "/cart/add?id=1",
            "/de/warenkorb/",
            "/p/mug?add-to-cart=7",
            "/checkout/cart/add/product/4",
            "/index.php?route=account/login",
            "/?action=buy_now&id=3",
            "/shopping_cart.php",
            "/fr/panier",
            "/x/basket/add/3",
            "/mug?add_to_wishlist=1",
        ] {
            assert!(is_action(&at(path)), "{path}");
        }
    }

    #[test]
    fn goods_named_like_actions_are_pages() {
        for path in [
            "/products/golf-cart",
            "/deco/panier",
            "/category/basket",
            "/basket/ball-7",
            "/index.php?route=product/category",
            "/checkout-counter-oak",
            "/?page=2",
        ] {
            assert!(!is_action(&at(path)), "{path}");
        }
    }

    #[test]
    fn files_are_assets_whatever_their_query() {
        assert!(is_asset(&at("/m/cup.JPG?w=900")) && is_asset(&at("/manual.pdf")));
        assert!(
            !is_asset(&at("/mug.html"))
                && !is_asset(&at("/learning-node.js/"))
                && !is_asset(&at("/bottle-0.75"))
        );
    }
}
