//! Addresses that do something or name a file, and are never fetched as pages.

use std::sync::OnceLock;

use foldhash::HashSet;

use crate::address::{Address, split_ending};

static ASSET_ENDINGS: Words = Words::new(
    "7z atom avi avif bmp css csv dmg doc docx dwg dxf eot eps exe flv gif gz heic ico ics jpeg jpg js json m4a m4v mjs mov mp3 mp4 mpeg mpg odt ogg otf pdf png ppt pptx psd rar rss rtf stl svg swf tar tgz tif tiff ttf txt vcf wav webm webmanifest webp wmv woff woff2 xls xlsx xml zip",
);

/// Folders of a platform's machinery.
static SYSTEM_FOLDERS: Words = Words::new("cdncgi wpjson wpadmin xmlrpc");

/// Words that mean an action wherever they stand. All lists are without dashes and underscores.
static ACTIONS: Words = Words::new(
    "abmelden add2cart addtobag addtobasket addtocart addtocompare addtowishlist afrekenen ajouteraupanier anmelden autentificare bejelentkezes cartadd checkout checkouts cosdecumparaturi createaccount finalizarcompra girisyap indenwarenkorb indkobskurv iniciarsesion inloggen kirjaudu kivansaglista kundvagn listadedesejos listadedeseos listadeidesideri listazyczen listedenvies listedesouhaits loggain logginn login logind logoff logout logowanie lostpassword meinkonto merkliste merkzettel micuenta mijnaccount minhaconta mojekonto moncompte myaccount nakupnikosik onskelista onskeliste ostoskori prihlaseni productcompare registrieren removeitem shoppingcart signin signout signup toivelista uitloggen uyegirisi verlanglijst warenkorb winkelmand winkelmandje winkelwagen wishlist wishlists wplogin wunschliste wunschzettel",
);

/// Words that could also name goods (a basket, a till), so they count only at the top of a path or
/// before a verb.
static ACTIONS_AT_TOP: Words = Words::new(
    "accedi account basket carrello carrinho carrito cart cesta commande compare connexion cos customer entrar favoris favoriten favorites favourites giris grozs handlekurv kassa kasse konto kosar kosarica kosik koszyk krepselis kurv ostukorv panier pokladna register sepet sepetim ulubione varukorg",
);

static VERBS: Words = Words::new(
    "add aggiungi agregar ajouter anadir clear delete dodaj hinzufuegen lisaa remove toevoegen update",
);

/// Parameters whose name is an action.
static ACTION_PARAMS: Words = Words::new(
    "addproduct addtobag addtobasket addtocart addtocompare addtowishlist add2cart buynow buyproductsid emptycart indenwarenkorb logout removefromwishlist removeitem replytocom submitcurrency wcajax",
);

/// Parameters whose value says which part of the shop's program runs.
static ROUTING_PARAMS: Words = Words::new(
    "act action aktion cl cmd controller dispatch do fnc mainpage mode option page route rt target task view",
);

static ACTION_VALUES: Words = Words::new(
    "add addproduct buy buynow notify notifyremove redirect tobasket tonoticelist towishlist",
);
/// Parameters that name a command.
static COMMAND_PARAMS: Words = Words::new("act action aktion cmd do fnc task");
/// Parts of the commands that only show a page.
const SHOWING: [&str; 15] = [
    "art", "brows", "cat", "detail", "display", "index", "info", "item", "list", "next", "page",
    "prod", "show", "view", "zeig",
];

/// A list of words with spaces between them.
struct Words {
    list: &'static str,
    set: OnceLock<HashSet<&'static str>>,
}

impl Words {
    const fn new(list: &'static str) -> Self {
        Self { list, set: OnceLock::new() }
    }

    fn has(&self, word: &str) -> bool {
        self.set.get_or_init(|| self.list.split(' ').collect()).contains(word)
    }
}

fn word(text: &str) -> String {
    split_ending(text)
        .0
        .chars()
        .filter(|c| !matches!(c, '-' | '_'))
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

/// Whether the address names a file or a platform's machinery.
pub(crate) fn is_asset(address: &Address) -> bool {
    let last = address.segments().next_back().unwrap_or_default();
    // `/learning-node.js/` is a page, as its closing slash shows.
    let is_file = !address.url().path().ends_with('/');
    (is_file
        && last.rsplit_once('.').is_some_and(|(_, ending)| {
            ending.len() < 12 && ASSET_ENDINGS.has(&ending.to_ascii_lowercase())
        }))
        || address.segments().take(2).any(|segment| SYSTEM_FOLDERS.has(&word(segment)))
}

/// Whether fetching the address could fill a cart, sign in or out, or change a list.
pub(crate) fn is_action(address: &Address) -> bool {
    let words: Vec<String> =
        address.segments().filter(|segment| segment.len() < 32).map(word).collect();
    let is_prefix =
        |word: &&String| word.len() == 2 || matches!(word.as_str(), "index" | "shop" | "store");
    let top = words.iter().find(|word| !is_prefix(word));
    // `/basket/nike-ball` is a sport, `/basket` and `/basket/add` are not.
    let is_top_action = |word: &String| {
        ACTIONS_AT_TOP.has(word)
            && (words.last() == Some(word)
                || matches!(word.as_str(), "account" | "cart" | "customer" | "konto"))
    };
    // In any language, `/<list>/add?id=7` and `/<list>/add/7` change that list.
    let names_item = |after: &[String]| match after {
        [] => !address.params.is_empty(),
        [id] => id.bytes().all(|b| b.is_ascii_digit()),
        _ => false,
    };
    (1..words.len())
        .any(|at| VERBS.has(&words[at]) && words[at] != "clear" && names_item(&words[at + 1..]))
        || words.iter().any(|word| ACTIONS.has(word))
        || top.is_some_and(is_top_action)
        || (words.last().is_some_and(|last| last == "redirect") && !address.params.is_empty())
        || words.windows(2).any(|pair| ACTIONS_AT_TOP.has(&pair[0]) && VERBS.has(&pair[1]))
        || address.params.iter().any(|(name, value)| is_action_param(&word(name), value))
}

/// Whether a link is the page that it stands on with a command added, as in `&action=subscribe`.
pub(crate) fn acts_on(page: &Address, link: &Address) -> bool {
    let is_command = |(name, value): &(String, String)| {
        let value = value.to_ascii_lowercase();
        COMMAND_PARAMS.has(&word(name))
            && page.param(name).is_none()
            && !SHOWING.iter().any(|part| value.contains(part))
    };
    // On a bare script, such as `/index.php`, a command may be how any page is opened.
    let is_bare_script = page.params.is_empty() && page.folder().is_empty();
    !is_bare_script && link.path == page.path && link.params.iter().any(is_command)
}

/// Whether a parameter's value says which kind of page is shown, as `main_page=product_info` does.
pub(crate) fn names_a_kind_of_page(name: &str, value: &str) -> bool {
    !value.contains(|c: char| c.is_ascii_digit()) && ROUTING_PARAMS.has(&word(name))
}

fn is_action_param(name: &str, value: &str) -> bool {
    let names_action = |part: &str| {
        let part = word(part);
        ACTIONS.has(&part) || ACTIONS_AT_TOP.has(&part) || ACTION_VALUES.has(&part)
    };
    // Under any name, `checkout/cart` is a route. `/checkout` may be a page to return to.
    let is_route = value.contains('/') && !value.starts_with('/') && !value.contains(':');
    ACTION_PARAMS.has(name)
        || ACTIONS.has(name)
        || (is_route && value.split('/').any(|part| ACTIONS.has(&word(part))))
        || (ROUTING_PARAMS.has(name) && value.split(['/', '.']).any(names_action))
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
