//! One request's caller and surroundings, and the one way to run an operation.

use std::sync::Arc;

use axum::http::{HeaderMap, Method, header, uri::Authority};
use stocktake_records::{Ports, tenant::DEFAULT_TENANT};
use url::{Host, Url};

use crate::{
    access::{Caller, Grant, Identity, Role},
    config::{App, Config},
    operation::{Operation, summary},
    problem::{Problem, Result},
    records::audit,
    target::Target,
};

/// How the audit log names whoever holds the state itself.
pub(crate) const COMMAND_LINE: &str = "the command line";

/// One caller's request, with what it needs to perform operations.
#[derive(Clone)]
pub struct Call {
    pub app: Arc<App>,
    pub caller: Caller,
    pub method: Method,
    pub headers: HeaderMap,
    /// The query string, as it came.
    pub query: String,
}

impl Call {
    /// A call by whoever holds the state itself, and so may do anything in the default tenant.
    pub fn from_command_line(ports: Ports, config: Config) -> Self {
        let caller = Caller {
            identity: Identity::Key,
            name: COMMAND_LINE.to_owned(),
            grant: Grant::whole(Role::Operator),
            tenant: DEFAULT_TENANT.to_owned(),
            lists_all: false,
        };
        Self {
            app: Arc::new(App { ports, config }),
            caller,
            method: Method::POST,
            headers: HeaderMap::new(),
            query: String::new(),
        }
    }

    pub fn ports(&self) -> &Ports {
        &self.app.ports
    }

    pub fn config(&self) -> &Config {
        &self.app.config
    }

    pub fn header(&self, name: impl header::AsHeaderName) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The absolute address of one of our own paths.
    pub fn address(&self, path: &str) -> String {
        if let Some(url) = &self.config().public_url {
            return format!("{}{path}", url.as_str().trim_end_matches('/'));
        }
        let secure = self.header("x-forwarded-proto") == Some("https");
        let host = self.header(header::HOST).filter(|host| host.parse::<Authority>().is_ok());
        format!("http{}://{}{path}", if secure { "s" } else { "" }, host.unwrap_or("localhost"))
    }

    /// Whether users reach us over https.
    pub fn is_secure(&self) -> bool {
        self.address("").starts_with("https:")
    }

    /// Whether our addresses lead back to whoever opens them, and so to no other machine.
    pub fn is_on_loopback(&self) -> bool {
        Url::parse(&self.address("")).is_ok_and(|url| match url.host() {
            Some(Host::Domain(name)) => name.rsplit('.').next() == Some("localhost"),
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            None => false,
        })
    }

    /// The account and session of a member who is signed in.
    pub fn member(&self) -> Result<(&str, &str)> {
        match &self.caller.identity {
            Identity::Member { account, session } => Ok((account, session)),
            Identity::Anonymous | Identity::Key => Err(Problem::unauthorized("Sign in first.")),
        }
    }

    /// Whether the caller's role and scopes allow an operation.
    pub fn may<O: Operation>(&self) -> bool {
        self.caller.require(O::ROUTE.access).is_ok()
    }

    /// Runs an operation if the caller may, and writes a change to the audit log.
    pub async fn perform<O: Operation>(
        &self,
        operation: O,
        target: &O::Target,
    ) -> Result<O::Reply> {
        self.caller.require(O::ROUTE.access)?;
        let detail = operation.detail();
        let reply = Box::pin(operation.run(self, target)).await?;
        if O::ROUTE.audited {
            self.audit::<O>(target, &detail).await;
        }
        Ok(reply)
    }

    /// Writes to the audit log of the subject's tenant that the caller did `O`.
    pub async fn audit<O: Operation>(&self, subject: &impl Target, detail: &str) {
        let tenant = subject.tenant().unwrap_or(&self.caller.tenant);
        let (action, subject) = (summary::<O>(), format!("{} {detail}", subject.label()));
        audit::record(self.ports(), tenant, &self.caller.name, &action, subject.trim()).await;
    }
}
