//! What a path names. Finding it is where the tenant rule is applied: what belongs to another
//! tenant does not exist.

use stocktake_ports::Key;
use stocktake_records::{
    crawl::Crawl,
    ids::{CrawlId, ShopId},
    market::market_query,
    shop::Shop,
    store::Record,
    tenant::Tenant,
};

use crate::{
    access::Role,
    call::Call,
    problem::{Problem, Result},
    records::{account::Account, key::StoredKey},
};

/// What an operation acts on, such as a shop or a crawl.
pub trait Target: Sized + Send + Sync + 'static {
    /// Finds what the path's parameters name.
    fn find(call: &Call, path: &[String]) -> impl Future<Output = Result<Self>> + Send;

    /// The tenant that it belongs to, if not the caller's.
    fn tenant(&self) -> Option<&str>;

    /// How the audit log names it.
    fn label(&self) -> String;
}

/// The target of a path without parameters.
impl Target for () {
    async fn find(_: &Call, _: &[String]) -> Result<Self> {
        Ok(())
    }

    fn tenant(&self) -> Option<&str> {
        None
    }

    fn label(&self) -> String {
        String::new()
    }
}

/// A record of a tenant that a path names by its id.
pub trait Owned: Record + 'static {
    /// Its name in a 404: "There is no such shop."
    const NOUN: &str;

    /// The table key of the record with this id.
    fn key_for(id: &str) -> Key;
    /// The tenant that it belongs to.
    fn owner(&self) -> &str;
    /// How the audit log names it.
    fn title(&self) -> String;

    /// An operator's keys and accounts exist only for operators, whichever tenant they are in.
    fn role(&self) -> Role {
        Role::Viewer
    }
}

impl Call {
    pub(crate) fn sees<T: Owned>(&self, record: &T) -> bool {
        self.caller.sees(record.owner())
            && (record.role() != Role::Operator || self.caller.is_operator())
    }

    /// Reads a record, if it exists for the caller.
    pub async fn find<T: Owned>(&self, id: &str) -> Result<T> {
        let record = self.ports().load(&T::key_for(id)).await?;
        record.filter(|record| self.sees(record)).ok_or_else(|| Problem::no_such(T::NOUN))
    }
}

impl<T: Owned> Target for T {
    async fn find(call: &Call, path: &[String]) -> Result<Self> {
        call.find(path.first().map_or("", String::as_str)).await
    }

    fn tenant(&self) -> Option<&str> {
        Some(self.owner())
    }

    fn label(&self) -> String {
        self.title()
    }
}

/// Something inside a target, named by the path's last parameter.
pub struct Part<T> {
    /// The target that holds it, such as the shop of an offer.
    pub of: T,
    /// The path's last parameter, such as the offer's id.
    pub name: String,
}

impl<T: Target> Target for Part<T> {
    async fn find(call: &Call, path: &[String]) -> Result<Self> {
        Ok(Self { of: T::find(call, path).await?, name: path.last().cloned().unwrap_or_default() })
    }

    fn tenant(&self) -> Option<&str> {
        self.of.tenant()
    }

    fn label(&self) -> String {
        format!("{} {}", self.of.label(), self.name)
    }
}

impl Owned for Shop {
    const NOUN: &str = "shop";

    fn key_for(id: &str) -> Key {
        Self::key_of(&ShopId(id.to_owned()))
    }

    fn owner(&self) -> &str {
        &self.tenant
    }

    fn title(&self) -> String {
        // A feed address may hold a token in its query, so only what chooses a market is shown.
        let name = self.start.name();
        let Some((path, _)) = name.split_once('?') else { return name };
        let Some(url) = self.start.url().filter(|url| url.query().is_some()) else { return name };
        let query = market_query(url).map(|query| format!("?{query}")).unwrap_or_default();
        let switches = url.fragment().map(|switches| format!("#{switches}")).unwrap_or_default();
        format!("{path}{query}{switches}")
    }
}

impl Owned for Crawl {
    const NOUN: &str = "crawl";

    fn key_for(id: &str) -> Key {
        Self::key_of(&CrawlId(id.to_owned()))
    }

    fn owner(&self) -> &str {
        &self.tenant
    }

    fn title(&self) -> String {
        self.id.0.clone()
    }
}

impl Owned for Tenant {
    const NOUN: &str = "tenant";

    fn key_for(id: &str) -> Key {
        Self::key_of(id)
    }

    fn owner(&self) -> &str {
        &self.name
    }

    fn title(&self) -> String {
        self.name.clone()
    }
}

impl Owned for StoredKey {
    const NOUN: &str = "key";

    fn key_for(id: &str) -> Key {
        Self::key_of(id)
    }

    fn owner(&self) -> &str {
        &self.facts.tenant
    }

    fn title(&self) -> String {
        self.facts.label()
    }

    fn role(&self) -> Role {
        self.facts.role
    }
}

impl Owned for Account {
    const NOUN: &str = "member";

    fn key_for(id: &str) -> Key {
        Self::key_of(id)
    }

    fn owner(&self) -> &str {
        &self.member.tenant
    }

    fn title(&self) -> String {
        self.member.email.clone()
    }

    fn role(&self) -> Role {
        self.member.role
    }
}
