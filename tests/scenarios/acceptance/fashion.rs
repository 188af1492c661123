//! A German fashion shop without markup.

use std::collections::BTreeMap;

use stocktake_test_shop::{Reply, Server};

use super::{expected, png, problems};
use crate::harness::Sandbox;

const SETTINGS: &str = r#"
[feeds]
country = "DE"

[[shipping]]
country = "DE"
price = "4,90"
free_from = "50.00"
"#;

#[derive(Clone)]
struct Article {
    number: usize,
    path: [&'static str; 2],
    title: &'static str,
    euros: u32,
    rows: Vec<(&'static str, String)>,
    stock: &'static str,
    sizes: &'static [&'static str],
}

fn gtin(number: usize) -> String {
    let stem = format!("4012345{number:05}");
    let weigh = |(place, digit): (usize, char)| digit.to_digit(10).unwrap() * [1, 3][place % 2];
    format!("{stem}{}", (10 - stem.chars().enumerate().map(weigh).sum::<u32>() % 10) % 10)
}

impl Article {
    fn new(number: usize, path: [&'static str; 2], title: &'static str) -> Self {
        let rows = vec![
            ("Marke", "Fadenwerk".to_owned()),
            ("EAN", gtin(number)),
            ("Farbe", "Blau".to_owned()),
            ("Größe", "M".to_owned()),
            ("Material", "Leinen".to_owned()),
        ];
        Self { number, path, title, euros: 39, rows, stock: "Sofort lieferbar", sizes: &[] }
    }

    fn without(mut self, label: &str) -> Self {
        self.rows.retain(|row| row.0 != label);
        self
    }

    fn with(self, label: &'static str, value: &str) -> Self {
        let mut article = self.without(label);
        article.rows.push((label, value.to_owned()));
        article
    }

    fn page(&self) -> String {
        let Self { number, path: [upper, lower], title, euros, stock, .. } = self;
        let row =
            |(label, value): &(&str, String)| format!("<tr><th>{label}</th><td>{value}</td></tr>");
        let rows = self.rows.iter().map(row).collect::<Vec<_>>().concat();
        let options =
            self.sizes.iter().map(|size| format!("<option>{size}</option>")).collect::<Vec<_>>();
        let chooser = if options.is_empty() {
            String::new()
        } else {
            format!(
                r#"<label for="g">Größe</label><select id="g" name="groesse">{}</select>"#,
                options.concat()
            )
        };
        format!(
            r#"<nav class="breadcrumb"><a href="/">Startseite</a> › <a href="/{upper}">{upper}</a> ›
            <a href="/{upper}/{lower}">{lower}</a> › <span>{title}</span></nav>
            <main><h1>{title}</h1><div class="gallery"><img src="/bilder/{number}.png" alt="{title}"></div>
            <p>Artikelnummer: A{number}</p><p class="price">{euros},90 €</p><p>inkl. MwSt.</p>
            <p class="stock">{stock}</p>
            <form method="post" action="/warenkorb">{chooser}<button>In den Warenkorb</button></form>
            <div class="description"><h2>Beschreibung</h2><p>Modell Nummer {number} wird in unserer
            Werkstatt von Hand gefertigt und begleitet Sie durch viele Jahre.</p></div>
            <table>{rows}</table></main>"#
        )
    }
}

fn serve(articles: Vec<Article>, pictures: BTreeMap<usize, Reply>) -> Server {
    Server::answering(move |request| {
        let number = |start, end| {
            request.path().strip_prefix(start)?.strip_suffix(end)?.parse::<usize>().ok()
        };
        if let Some(number) = number("/bilder/", ".png") {
            return pictures.get(&number).cloned().unwrap_or_else(|| png(900));
        }
        let body = match (request.path(), number("/artikel/", "")) {
            ("/robots.txt", _) => {
                return Reply::text("User-agent: Googlebot-Image\nDisallow: /bilder/33.png\n");
            }
            ("/", _) => {
                let link = |it: &Article| {
                    format!(r#"<li><a href="/artikel/{}">{}</a></li>"#, it.number, it.title)
                };
                format!(
                    "<h1>Fadenwerk</h1><ul>{}</ul>",
                    articles.iter().map(link).collect::<Vec<_>>().concat()
                )
            }
            (_, Some(number)) => articles.iter().find(|it| it.number == number).unwrap().page(),
            _ => return Reply::status(404),
        };
        Reply::html(format!(
            r#"<html lang="de"><title>Fadenwerk</title><body>{body}</body></html>"#
        ))
    })
}

fn sound_articles() -> Vec<Article> {
    let sized = |article: Article| Article {
        sizes: &["S", "M", "L"],
        ..article.without("Größe").without("EAN")
    };
    vec![
        Article { euros: 79, ..Article::new(1, ["Damen", "Kleider"], "Sommerkleid Mila") },
        Article::new(2, ["Herren", "Hosen"], "Chino Ole"),
        Article::new(3, ["Mädchen", "Röcke"], "Faltenrock Lotte").with("Größe", "128"),
        Article::new(4, ["Sortiment", "Jacken"], "Damenjacke Ida"),
        Article::new(5, ["Sortiment", "Hemden"], "Leinenhemd Jan").with("Geschlecht", "Herren"),
        sized(Article::new(6, ["Damen", "Blusen"], "Bluse Ronja")),
    ]
}

#[test]
fn with_country_and_shipping_every_offer_has_what_google_demands() {
    let shop = serve(sound_articles(), BTreeMap::new());
    let sandbox = Sandbox::with_settings(SETTINGS);
    sandbox
        .crawl(&shop.url("/"), &["--pictures", "some"])
        .assert_status(0)
        .assert_says("Google will probably accept 8 of 8 offers");
    let output = sandbox.output();
    assert_eq!(problems(&output.report()).into_keys().collect::<Vec<_>>(), ["missing-identifier"]);
    let feed = output.text("google.xml");
    let items: Vec<_> = feed.split("<item>").skip(1).collect();
    for item in &items {
        for element in ["color>Blau", "size>", "gender>", "age_group>", "shipping><g:country>DE"] {
            assert!(item.contains(&format!("<g:{element}")), "{element} in {item}");
        }
    }
    let item = |title: &str| *items.iter().find(|item| item.contains(title)).unwrap();
    assert!(item("Mila").contains(">female<") && item("Mila").contains("<g:price>0.00 EUR"));
    assert!(item("Ole").contains(">male<") && item("Ole").contains("<g:price>4.90 EUR"));
    assert!(item("Lotte").contains(">kids<") && item("Jan").contains(">male<"));
    let evidence = |id: &str| {
        output.offers().into_iter().find(|it| it["id"] == id).unwrap()["evidence"]["gender"].take()
    };
    assert_eq!([evidence("A1"), evidence("A4")], ["category", "title"]);
}

#[test]
fn without_shipping_the_summary_leads_with_that() {
    let shop = serve(sound_articles(), BTreeMap::new());
    let sandbox = Sandbox::new();
    sandbox
        .crawl(&shop.url("/"), &[])
        .assert_status(0)
        .assert_says("Google will probably accept 0 of 8 offers")
        .assert_says("The fix that wins the most: no cost of shipping (8 offers)");
    assert_eq!(sandbox.output().report()["country"], "DE");
    sandbox.write("stocktake.toml", "[feeds]\nshipping_in_account = true");
    sandbox.crawl(&shop.url("/"), &[]).assert_says("accept 8 of 8");
}

#[test]
fn each_planted_fault_is_named_once_and_no_sound_offer_is_blamed() {
    let dress = |number, title| Article::new(number, ["Damen", "Kleider"], title);
    let other = |number, path, title| Article::new(number, path, title).without("Größe");
    let mut articles = sound_articles();
    articles.extend([
        dress(11, "Kleid Anna").without("Farbe"),
        dress(12, "Kleid Berta").without("Größe"),
        Article::new(13, ["Kinder", "Jacken"], "Regenjacke Kim"),
        dress(14, "Kleid Dora"),
        dress(15, "Kleid Emma").without("Marke"),
        dress(16, "Kleid Frida"),
        dress(17, "Kleid Greta").with("EAN", &gtin(16)),
        dress(18, "WICKELKLEID HANNA LANG"),
        dress(19, "Kleid Ina - Sale! Gratis Versand"),
        other(20, ["Zubehör", "Schuhpflege"], "Lederpflege 250 ml"),
        other(21, ["Zubehör", "Wäsche"], "Waschmaschine Mini"),
        Article { stock: "Jetzt vorbestellen", ..dress(22, "Kleid Jule") },
        dress(23, "Kleid Karla"),
        dress(31, "Kleid Lina"),
        dress(32, "Kleid Mara"),
        dress(33, "Kleid Nele"),
        dress(34, "Kleid Olga"),
    ]);
    let drawing = Reply::ok("image/svg+xml", r#"<svg xmlns="http://www.w3.org/2000/svg"/>"#);
    let shop = serve(articles, [(31, Reply::status(404)), (32, png(40)), (34, drawing)].into());
    let edit =
        "[edits]\nA14.attributes.color = 'Mehrfarbig'\nA23.attributes.age_group = 'Senioren'";
    let sandbox = Sandbox::with_settings(&format!("{SETTINGS}\n{edit}"));
    sandbox.crawl(&shop.url("/"), &["--pictures", "some"]).assert_status(0);
    let report = sandbox.output().report();
    let mut problems = problems(&report);
    // The blouse's three sizes have no GTINs.
    assert_eq!(problems.remove("missing-identifier").unwrap().split(' ').count(), 1 + 3);
    assert_eq!(
        problems,
        expected(&[
            ("missing-color", "refused: A11"),
            ("missing-size", "refused: A12"),
            ("missing-gender", "refused: A13"),
            ("invalid-color", "limited: A14"),
            ("missing-brand", "refused: A15"),
            ("shared-gtin", "refused: A16 A17"),
            ("title-in-capitals", "limited: A18"),
            ("advertising-in-title", "refused: A19"),
            ("missing-unit-price", "refused: A20"),
            ("missing-energy-label", "refused: A21"),
            ("missing-availability-date", "refused: A22"),
            ("unknown-value", "refused: A23"),
            ("dead-picture", "refused: A31"),
            ("small-picture", "refused: A32"),
            ("picture-forbidden", "refused: A33"),
            ("picture-format", "refused: A34"),
        ])
    );
    let google = &report["feeds"]["google"];
    assert_eq!((&google["offers"], &google["estimate"]["accepted"]), (&25.into(), &11.into()));
}
