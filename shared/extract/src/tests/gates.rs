use super::*;
use crate::{Gate, says_maintenance};

const START: &str = "https://shop.example/";
const LOGIN_FORM: &str = "<form method=post><input type=email name=u><input type=password name=p><button>Go</button></form>";
const AGE_DIALOG: &str =
    "<div class=modal><h2>Are you over 18?</h2><button>Yes</button><button>No</button></div>";

fn gate(html: &str) -> Option<Gate> {
    read(html).gate
}

#[track_caller]
fn assert_all(pages: &[&str], expected: Option<&Gate>) {
    let rows: Vec<_> = pages.iter().map(|page| (*page, expected.cloned())).collect();
    check(&rows, gate);
}

fn markets(html: &str) -> Option<Vec<String>> {
    match read_at(START, html).gate {
        Some(Gate::Markets(addresses)) => {
            Some(addresses.iter().map(|it| it.as_str().replace(START, "/")).collect())
        }
        _ => None,
    }
}

#[test]
fn an_age_gate_is_known_in_every_covered_language() {
    for (question, answer) in [
        ("Are you <b>21</b> or older?", "Yes"),
        ("Bist du schon 18?", "Ja"),
        ("Avez-vous l'âge légal ?", "Oui"),
        ("¿Eres mayor de edad?", "Sí"),
        ("Sei maggiorenne?", "Sì"),
        ("Ben je 18 jaar of ouder?", "Ja"),
        ("Czy jesteś osobą pełnoletnią?", "Tak"),
    ] {
        let pages = [
            &framed("en", "Hearth", &format!("<h1>{question}</h1><button>OK</button>")),
            &format!("<h1>Hearth</h1><p>{question}</p><a href='/in?ok=1'>{answer}</a>"),
            &framed(
                "en",
                "Gin",
                &format!(
                    "<div role=dialog><p>{question}</p><input type=submit value={answer}></div>"
                ),
            ),
        ];
        assert_all(&pages.map(String::as_str), Some(&Gate::Age));
    }
    let others = [
        "<h1>Hearth</h1><p>You must be 21 or older.</p><form><input type=date><button>Send</button></form>",
        "<h1>Hearth</h1><form><label>Geburtsdatum <input type=date></label><button>Weiter</button></form>",
        "<h1>Age verification required</h1><p>Ask our staff.</p>",
        "<h1>Are you over 18?</h1><a href=?ok=1>Yes</a><div id=app></div><script src=/a.js></script>",
    ];
    assert_all(&others, Some(&Gate::Age));
    let birthday =
        "<h2>Please enter your date of birth</h2><form><select><option>1990</select></form>";
    assert_eq!(gate(birthday), Some(Gate::Age));
}

#[test]
fn an_overlay_on_real_content_is_no_gate() {
    let unnamed = AGE_DIALOG.replace("modal", "k7");
    let about = "<h1>About</h1><p>We have made gin by the river since the year 1987.</p>";
    let pages = [
        &kettle(&format!("<p>€36</p>{AGE_DIALOG}")),
        &framed("en", "About", &format!("{AGE_DIALOG}<h1>About</h1>")),
        &framed("en", "About", &format!("{unnamed}{about}")),
        &framed("en", "Gins", &format!("{unnamed}<h1>Gins</h1><a href=/p/1>Dry gin</a>")),
        &format!("{AGE_DIALOG}<main hidden><a href=/p/1>Dry gin</a></main>"),
        &format!("{AGE_DIALOG}<div id=app></div><script src=/app.js></script>"),
        &framed("en", "Help", &format!("<div class=popup>{LOGIN_FORM}</div><h1>Help</h1>")),
    ];
    assert_all(&pages.map(String::as_str), None);
    assert_eq!(read_at(START, &framed("en", "Hearth", AGE_DIALOG)).gate, None);
}

#[test]
fn pages_that_only_mention_such_things_are_no_gates() {
    let pages = [
        "<h1>Age verification</h1><p>You must be over 18 to order. The courier checks it.</p>",
        "<h1>Newsletter</h1><p>For those over 18.</p><input type=email><button>Subscribe</button>",
        "<h1>Whisky, 18 years</h1><form><button>Sort</button></form><a href=/p/1>Glen</a>",
        "<h1>Choose a country</h1><a href=/wine/fr>France</a> <a href=/wine/it>Italy</a>",
        "<h1>Maintenance</h1><p>This category is empty.</p>",
        "<h1>Care and maintenance</h1><p>Oil the wood once a year.</p>",
        "<h1>News</h1><p>On Sunday we are down for maintenance.</p>",
        &format!("<h1>Terms</h1><p>Pay first.</p><div><h3>Log in</h3>{LOGIN_FORM}</div>"),
        "<h1>Kettle</h1><p>SKU: K-1</p><p>Price on request</p><p>Log in to see this price.</p>",
        "<h1>Wines</h1><a href=/c/fr>France</a> <a href=/c/it>Italy</a>",
    ];
    let pages = pages.map(|main| framed("en", "Hearth", main));
    assert_all(&pages.each_ref().map(String::as_str), None);
}

#[test]
fn a_password_alone_is_the_shops_and_with_a_user_it_is_a_login() {
    let field = "<form method=post><input type=password name=p><button>OK</button></form>";
    let pages = [
        &format!("<h1>Bald geht es los</h1>{field}"),
        &format!(
            "<header><div class=modal hidden>{field}</div></header><h1>Opening soon</h1><form><input type=email></form>"
        ),
        &framed("fr", "Gin", &format!("<h1>Protégé : Gin</h1>{field}")),
        &"<h1>Private sale</h1><form><label>Access code <input name=c></label></form>".to_owned(),
        &format!("<title>Access denied</title>{field}"),
    ];
    assert_all(&pages.map(String::as_str), Some(&Gate::Password));
    let pages = [
        &format!("<h1>Trade shop</h1>{LOGIN_FORM}<a href=/reset>Forgot your password?</a>"),
        &framed("pl", "Hearth", &format!("<h1>Zaloguj się</h1>{LOGIN_FORM}")),
        &framed(
            "de",
            "Hearth",
            &format!("<h1>Handel</h1><p>Bitte melden Sie sich an.</p>{LOGIN_FORM}"),
        ),
        &framed("nl", "Inloggen", LOGIN_FORM),
        &framed("en", "Gin", "<p>Please <a href=/login>log in</a> to view this product.</p>"),
    ];
    assert_all(&pages.map(String::as_str), Some(&Gate::Login));
}

#[test]
fn a_notice_of_maintenance_is_known_in_every_covered_language() {
    for notice in [
        "We are down for maintenance",
        "Wartungsarbeiten",
        "Boutique en maintenance",
        "Tienda en mantenimiento",
        "Sito in manutenzione",
        "Wegens onderhoud gesloten",
        "Przerwa techniczna",
    ] {
        let bare = format!("<h1>Hearth</h1><p>{notice}.</p>");
        let pages = [&bare, &framed("en", "Hearth", &format!("<h1>{notice}</h1>"))];
        assert_all(&pages.map(String::as_str), Some(&Gate::Maintenance));
        assert!(says_maintenance(bare.as_bytes()));
    }
    assert!(!says_maintenance(b"<h1>503 Service Temporarily Unavailable</h1>"));
}

#[test]
fn a_chooser_gives_the_address_of_each_market() {
    let folders = ["/de/", "/en-gb/"];
    for (html, addresses) in [
        (
            "<h1>Hearth</h1><a href=/de/>Zum Shop</a><a href=/en-gb/>Shop</a><a href=/legal>Imprint</a>",
            folders,
        ),
        (
            "<h1>Select a region</h1><a href=/emea>EMEA</a><a href=/apac>Pacific</a>",
            ["/emea", "/apac"],
        ),
        ("<h1>Kies je land</h1><nav><a href=/de/>DE</a><a href=/en-gb/>UK</a></nav>", folders),
        (
            "<p>Wybierz kraj</p><select><option value=/de/>Niemcy<option value=/en-gb/>Anglia</select>",
            folders,
        ),
        (
            "<a href=https://shop.de/><img src=a.png></a><a href=https://fr.shop.example/><img src=b.png></a>",
            ["https://shop.de/", "https://fr.shop.example/"],
        ),
        (
            "<a href=/s/1><img alt=Österreich></a><a href=/s/2>Schweiz (Deutsch)</a>",
            ["/s/1", "/s/2"],
        ),
        (
            "<h1>Elige tu país</h1><form action=/go><select name=c><option value=es>España<option value=mx>México</select></form>",
            ["/go?c=es", "/go?c=mx"],
        ),
    ] {
        assert_eq!(markets(html), Some(addresses.map(str::to_owned).to_vec()), "{html}");
    }
    let posted = "<h1>Choose your country</h1><form method=post><button name=c value=de>Germany</button><button name=c value=fr>France</button></form>";
    assert_eq!(markets(posted), Some(Vec::new()));
}

#[test]
fn a_start_page_with_a_language_switch_is_no_chooser() {
    let switch = "<a href=/de/>Deutsch</a> <a href=/fr/>Français</a>";
    for html in [
        "<a href='/?route=pots&language=en'>Pots</a><a href='/?route=pans&language=en'>Pans</a>"
            .into(),
        "<html lang=en><a href=/pots hreflang=en>Pots</a><a href=/pans hreflang=en>Pans</a>".into(),
        "<h1>Food from your region</h1><a href=/eggs>Eggs</a><a href=/milk>Milk</a>".into(),
        "<a href=/hi-fi/>Sound</a><a href=/no-1/>Best</a>".into(),
        format!("<header>{switch}</header><h1>Hearth</h1><p>Welcome.</p>"),
        format!("<p>Select language: {switch}</p><h1>Hearth</h1><a href=/p/1>Kettle</a>"),
        framed("en", "Hearth", &format!("<h1>Hearth</h1>{switch}")),
        framed(
            "en",
            "Hearth",
            &format!("<div class=popup><h2>Choose your country</h2>{switch}</div>"),
        ),
    ] {
        assert_eq!(markets(&html), None, "{html}");
    }
}

#[test]
fn an_address_can_name_a_gate() {
    let rows = [
        ("/customer/account/login/referer/aHR0/", Some(Gate::Login)),
        ("/index.php?route=account/login", Some(Gate::Login)),
        ("/age-check.php?back=/p/1", Some(Gate::Age)),
        ("/password", Some(Gate::Password)),
        ("/maintenance/chain-oil", None),
        ("/p/password-book", None),
    ];
    check(&rows, |path| Gate::at(&Url::parse(START).unwrap().join(path).unwrap()));
}

#[test]
fn an_age_question_is_known_among_menus_without_names() {
    let menu = ["gin", "rum", "wine", "beer", "gifts", "glasses", "books"]
        .map(|name| format!("<div class=a1><a href=/{name}>{name}</a></div>"))
        .concat();
    let page = |content: &str| format!("<div class=b2>{menu}</div><div class=c3>{content}</div>");
    let question = "<h1>Are you over 18?</h1><form method=post><button>Yes</button></form>";
    assert_eq!(gate(&page(question)), Some(Gate::Age));
    assert_eq!(
        gate(&page("<h1>Age verification</h1><p>The courier asks for a passport.</p>")),
        None
    );
}
