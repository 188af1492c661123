//! A running `stocktake serve`, and an admin's calls to it.

use serde_json::{Value, json};

use super::client::{Answer, Client};
use crate::harness::{Process, Sandbox, wait_for};

pub(super) const EMAIL: &str = "owner@shop.example";
pub(super) const PASSWORD: &str = "correct horse battery";

pub(super) struct Served {
    pub(super) process: Process,
    pub(super) sandbox: Sandbox,
    pub(super) url: String,
    pub(super) client: Client,
    pub(super) key: String,
}

impl Served {
    /// A server that may reach `host`.
    pub(super) fn allowing(host: &str) -> Self {
        Self::start(Sandbox::new(), host, &[])
    }

    pub(super) fn start(sandbox: Sandbox, host: &str, variables: &[(&str, &str)]) -> Self {
        Self::for_tenant("acme", sandbox, host, variables)
    }

    pub(super) fn for_tenant(
        tenant: &str,
        sandbox: Sandbox,
        host: &str,
        variables: &[(&str, &str)],
    ) -> Self {
        let key = create_key(&sandbox, tenant, "admin");
        let serve = ["serve", "--listen", "127.0.0.1:0", "--rate", "0", "--allow-host", host, "-v"];
        let mut command = sandbox.command(&serve);
        command.envs(variables.iter().copied());
        let mut process = Process::start(command);
        let url = wait_for("the server to listen", || {
            assert!(process.is_running(), "{}", process.stderr());
            Some(process.stdout().strip_prefix("Listening on ")?.strip_suffix('\n')?.to_owned())
        });
        Self { process, sandbox, client: Client::new(&url), url, key }
    }

    pub(super) fn call(&self, line: &str, body: &Value) -> Answer {
        self.client.send(line, |request| request.bearer_auth(&self.key).json(body))
    }

    pub(super) fn upload(&self, line: &str, file: impl Into<Vec<u8>>) -> Answer {
        self.client.send(line, |request| request.bearer_auth(&self.key).body(file.into()))
    }

    #[track_caller]
    pub(super) fn get(&self, path: &str) -> Value {
        self.client.send(&format!("GET {path}"), |it| it.bearer_auth(&self.key)).expect(200)
    }

    /// The crawl of a submission, once it has ended.
    pub(super) fn crawl(&self, submission: &Value) -> Value {
        let id = self.call("POST /v1/crawls", submission).expect(202)["id"].clone();
        self.ended(&format!("/crawls/{}", text(&id)))
    }

    /// The crawl of an uploaded feed whose offers have these ids and no GTIN.
    pub(super) fn crawl_of_file(&self, ids: &[&str]) -> Value {
        let row = |id| {
            format!("{id},Mug {id},https://shop.example/{id},https://shop.example/m.jpg,9 EUR")
        };
        let rows: Vec<_> = ids.iter().map(row).collect();
        let feed = format!("id,title,link,image_link,price\n{}\n", rows.join("\n"));
        let shop = self.upload("POST /v1/uploads?name=mugs.csv", feed).expect(201)["id"].take();
        self.crawl(&json!({ "shop": shop }))
    }

    /// The crawl whose page in the console is `path`, once it has ended.
    pub(super) fn ended(&self, path: &str) -> Value {
        let ended = || Some(self.get(&format!("/v1{path}"))).filter(|it| !it["verdict"].is_null());
        wait_for("the crawl to end", ended)
    }

    /// A feed of a crawl's shop, once all changes have reached it.
    pub(super) fn feed(&self, crawl: &Value, name: &str) -> String {
        let health = format!("{}/health", shop_of(crawl));
        wait_for("the feeds", || (self.get(&health)["updating"] == false).then_some(()));
        let feeds = self.get(&format!("/v1/crawls/{}", text(&crawl["id"])))["feeds"].take();
        let feed = self.client.get(text(&feeds[name]));
        feed.expect(200);
        feed.text
    }

    /// Makes the account of [`EMAIL`], an admin of the key's tenant, and signs it in.
    pub(super) fn member(&self) -> Client {
        let invitation = json!({ "email": EMAIL, "role": "admin" });
        let link = self.call("POST /v1/invitations", &invitation).expect(201)["url"].clone();
        let browser = Client::new(&self.url);
        assert_eq!(
            browser.submit(text(&link), text(&link), &[("password", PASSWORD)]).location(),
            "/"
        );
        browser
    }
}

pub(super) fn create_key(sandbox: &Sandbox, tenant: &str, role: &str) -> String {
    let made = sandbox.run(&["keys", "create", "--tenant", tenant, "--role", role]);
    made.assert_status(0).stdout.trim_end().to_owned()
}

#[track_caller]
pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no text"))
}

/// The API's path of a crawl's shop.
pub(super) fn shop_of(crawl: &Value) -> String {
    format!("/v1/shops/{}", text(&crawl["shop"]))
}
