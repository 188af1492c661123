//! The driver against real Chromium. What a crawl makes of it is in the scenarios.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use futures_util::{FutureExt, future::join_all};
use serde_json::json;
use stocktake_fetch::{FailureKind, Guard, HttpNetwork, HttpRequest, Network, Profile};
use stocktake_test_shop::{Reply, Server};

use super::*;

struct Bench {
    browsers: Arc<Browsers>,
    session: Session,
    server: Server,
}

impl Bench {
    /// Serves `script` in an empty page at every path but those that `others` answers.
    fn new(script: &str, others: fn(&str) -> Option<Reply>) -> Self {
        Self::as_persona(Persona::default(), script, others)
    }

    fn as_persona(persona: Persona, script: &str, others: fn(&str) -> Option<Reply>) -> Self {
        // A path to the layer's `chromium.zst` here tries a new version of it.
        let setting = std::env::var("STOCKTAKE_BROWSER").ok();
        let location =
            Location::find(setting.as_deref()).unwrap().expect("Chromium must be installed");
        let page = format!(
            "<!doctype html><body><main></main><script>const main = document.querySelector('main');
            const show = (html) => main.insertAdjacentHTML('beforeend', html); {script}</script>"
        );
        let server = Server::answering(move |request| {
            others(&request.target).unwrap_or_else(|| Reply::html(page.clone()))
        });
        let browsers = Browsers::new(location, 4);
        Self { session: browsers.session(persona), browsers, server }
    }

    async fn draw_within(&self, path: &str, seconds: u64) -> Result<Drawn, BrowserError> {
        let network = HttpNetwork::new(Guard::new([self.server.host().parse().unwrap()]));
        let fetcher = network.client(&Profile::default()).unwrap();
        let url = self.server.url(path).parse::<url::Url>().unwrap();
        let response = fetcher.fetch(HttpRequest::get(url.clone())).await.unwrap();
        let judge = |html: Bytes| {
            let impression = match main_of(&html) {
                main if main.contains('€') => Impression::Product,
                main if main.contains("href") => Impression::List,
                _ => Impression::Unfinished,
            };
            async move { impression }.boxed()
        };
        let drawing = Drawing {
            url: &url,
            headers: &response.headers,
            body: response.body.head(usize::MAX).unwrap(),
            fetcher: &*fetcher,
            pace: Duration::ZERO,
            time: Duration::from_secs(seconds),
            judge: &judge,
        };
        self.session.draw(drawing).await
    }

    async fn draw(&self, path: &str) -> Drawn {
        self.draw_within(path, 120).await.unwrap()
    }

    async fn main(&self, path: &str) -> String {
        main_of(&self.draw(path).await.html)
    }
}

fn main_of(html: &[u8]) -> String {
    let html = String::from_utf8_lossy(html);
    html.split("<main>").nth(1).and_then(|rest| rest.split("</main>").next()).unwrap().to_owned()
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_price_that_a_script_adds_after_load_is_waited_for() {
    let script = "show('Mug '); alert('Hello'); setTimeout(() => show('9 €'), 3500)";
    assert_eq!(Bench::new(script, |_| None).main("/").await, "Mug 9 €");
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_page_whose_network_never_goes_idle_is_read_as_it_stands() {
    let script = "show('9 €'); fetch('/wait'); setInterval(() => fetch('/ping?' + Date.now()), 20)";
    let bench = Bench::new(script, |target| (target == "/wait").then(Reply::stall));
    assert_eq!(bench.main("/").await, "9 €");
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_page_that_hangs_costs_only_itself() {
    let script = "if (location.search) setTimeout(() => { for (;;); }); show('9 €')";
    let bench = Bench::new(script, |_| None);
    assert_eq!(bench.draw_within("/?hang", 1).await.unwrap_err(), BrowserError::Hung);
    assert_eq!(bench.main("/").await, "9 €");
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn pages_drawn_at_once_keep_their_own_address_and_leave_no_tabs() {
    let script = "const n = location.pathname.slice(1); history.replaceState(0, '', '/');
        setTimeout(() => show(n + ' €'), 300 - n * 30)";
    let bench = Bench::new(script, |_| None);
    let paths: Vec<_> = (0..10).map(|n| format!("/{n}")).collect();
    let pages = join_all(paths.iter().map(|path| bench.main(path))).await;
    assert_eq!(pages, (0..10).map(|n| format!("{n} €")).collect::<Vec<_>>());

    let browser = bench.browsers.browser().await.unwrap();
    let pages = json!({"filter": [{"type": "page"}]});
    let no_tabs = async {
        while browser.devtools.call(None, "Target.getTargets", pages.clone()).await.unwrap()
            != json!({"targetInfos": []})
        {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    };
    tokio::time::timeout(Duration::from_mins(1), no_tabs).await.expect("tabs stayed open");
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_browser_that_is_worn_out_or_dead_is_replaced_and_the_last_session_ends_it() {
    let bench = Bench::new("show('9 €')", |_| None);
    bench.draw("/").await;
    let worn = Arc::downgrade(&bench.browsers.browser().await.unwrap());
    (0..500).for_each(|_| worn.upgrade().unwrap().count_page());
    bench.draw("/").await;
    assert!(worn.upgrade().is_none());

    let dying = bench.browsers.browser().await.unwrap();
    while dying.devtools.call(None, "Browser.close", json!({})).await != Err(BrowserError::Gone) {}
    assert_eq!(bench.main("/").await, "9 €");

    let last = Arc::downgrade(&bench.browsers.browser().await.unwrap());
    drop(bench.session);
    assert!(last.upgrade().is_none());
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn the_page_reaches_no_unnamed_address_and_loads_nothing_needless() {
    let private = Server::answering(|_| Reply::html("secret"));
    let script = format!(
        "const at = '{}'; new WebSocket('ws://' + at); navigator.sendBeacon('http://' + at);
        new Worker(URL.createObjectURL(new Blob([`fetch('http://${{at}}'); new WebSocket('ws://${{at}}')`])));
        show(`<iframe src='http://${{at}}'></iframe><img src=/a.png>`);
        new FontFace('f', 'url(/f.woff2)').load(); fetch('/matomo.php');
        fetch('/away?' + at).catch(() => setTimeout(() => main.innerHTML = '9 €', 500))",
        private.host()
    );
    let redirect = |target: &str| {
        Some(Reply::redirect(&format!("http://{}/", target.strip_prefix("/away?")?)))
    };
    let bench = Bench::new(&script, redirect);
    let drawn = bench.draw("/").await;
    assert_eq!(drawn.trouble.unwrap().failure.kind, FailureKind::ForbiddenAddress);
    assert_eq!(private.targets(), [""; 0]);
    assert_eq!(bench.server.targets(), ["/".to_owned(), format!("/away?{}", private.host())]);
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn the_page_sees_the_language_time_zone_and_place_that_are_set() {
    let persona = Persona {
        language: Some("de-CH".into()),
        time_zone: Some("Europe/Zurich".into()),
        position: Some((47.4, 8.5)),
        user_agent: None,
    };
    let script = "setInterval(() => 0, 1000); const at = Intl.DateTimeFormat().resolvedOptions();
        navigator.geolocation.getCurrentPosition(({coords}) =>
            show([navigator.language, at.locale, at.timeZone, coords.latitude, '€'].join(' ')))";
    let bench = Bench::as_persona(persona, script, |_| None);
    assert_eq!(bench.main("/").await, "de-CH de-CH Europe/Zurich 47.4 €");
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_banner_is_declined_and_scripts_cookies_and_posts_get_through() {
    let script = "const app = document.createElement('script'); app.src = '/app.js';
        document.head.append(app);
        if (document.cookie.includes('ok=')) fetch('/data', {method: 'POST', body: 'q'}).then(() =>
            main.attachShadow({mode: 'closed'}).innerHTML = '9 €');
        else show(`<div id=cookies><button>Accept all</button>
            <button onclick='document.cookie = \"ok=no\"; location.reload()'>Reject</button></div>`)";
    let bench = Bench::new(script, |target| (target == "/app.js").then(|| Reply::text("")));
    assert_eq!([bench.main("/a").await, bench.main("/b").await], ["9 €", "9 €"]);
    let visits = bench.server.visits();
    assert_eq!(visits.iter().filter(|visit| visit.target == "/app.js").count(), 1);
    let post = &visits.iter().find(|visit| visit.method == "POST").unwrap().headers;
    assert_eq!([&post["cookie"], &post["content-length"]], ["ok=no", "1"]);
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_list_that_replaces_its_tiles_gives_them_all_and_tells_where_it_broke_off() {
    let script = "let n = 0; const next = () => fetch('/part/' + ++n).then((part) => {
            if (part.ok) main.innerHTML = `<a href=/p${n}>Mug</a><button onclick=next()>Weiter</button>`;
        }); next()";
    let bench = Bench::new(script, |target| (target == "/part/4").then(|| Reply::status(500)));
    let drawn = bench.draw("/").await;
    assert!(["/p1", "/p2", "/p3"].iter().all(|link| main_of(&drawn.html).contains(link)));
    assert_eq!(drawn.cut_short.unwrap().kind, FailureKind::Http5xx);
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_button_after_a_list_is_pressed_in_any_language() {
    let script = "show(`<p>${[1, 2, 3, 4].map((n) => `<a href=/p${n}>Mug</a>`)}</p>
        <button onclick=\"this.outerHTML = '<a href=/p5>Mug</a>'\">Rohkem</button>`)";
    assert!(Bench::new(script, |_| None).main("/").await.contains("href=\"/p5\""));
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_script_that_leaves_the_page_is_a_redirect() {
    let bench = Bench::new("location.replace('/new')", |_| None);
    assert_eq!(bench.draw("/old").await.redirect.unwrap().path(), "/new");
    assert_eq!(bench.server.targets(), ["/old"]);
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_request_follows_a_redirect_with_letters_outside_ascii() {
    let script = "fetch('/price').then((answer) => answer.text()).then(show)";
    let bench = Bench::new(script, |target| match target {
        "/price" => Some(Reply::redirect("/größe")),
        "/gr%C3%B6%C3%9Fe" => Some(Reply::text("9 €")),
        _ => None,
    });
    assert_eq!(bench.main("/").await, "9 €");
}

#[tokio::test]
#[ignore = "needs Chromium"]
async fn a_tab_that_is_closed_is_not_waited_for() {
    let bench = Bench::new("setInterval(() => 0, 1000)", |_| None);
    let browser = bench.browsers.browser().await.unwrap();
    let close = async {
        loop {
            let targets =
                browser.devtools.call(None, "Target.getTargets", json!({})).await.unwrap();
            let mut targets = targets["targetInfos"].as_array().unwrap().iter();
            if let Some(tab) = targets.find(|tab| tab["url"] == bench.server.url("/")) {
                let tab = json!({"targetId": tab["targetId"]});
                return browser.devtools.tell(None, "Target.closeTarget", tab);
            }
        }
    };
    assert_eq!(tokio::join!(bench.draw_within("/", 120), close).0.unwrap_err(), BrowserError::Gone);
}
