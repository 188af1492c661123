//! One way out to the internet, with its own connections and cookies.

use std::{
    collections::{HashMap, hash_map::Entry},
    net::SocketAddr,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use bytes::Bytes;
use http::HeaderMap;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use tokio::{
    net::{TcpStream, lookup_host},
    time::timeout,
};
use url::Url;

use crate::{
    Body, Failure, FailureKind, Guard, HttpRequest, HttpResponse, Proxy, cause, cookies::Jar,
    download::Download, health::Health, tls,
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
const PROBE_TIMEOUT: Duration = Duration::from_secs(3);
const REFUSES_LOGIN: &str = "refuses our user name and password";

/// The port of the client for all ports that the operator did not name.
const OTHER_PORTS: u16 = 0;

/// Whose fault a failed exchange is.
pub(crate) enum Fault {
    /// The proxy is down or refuses us, so the request never left it.
    Proxy(Failure),
    /// Anything else.
    Exchange(Failure),
}

impl Fault {
    pub(crate) fn into_failure(self) -> Failure {
        match self {
            Self::Proxy(failure) | Self::Exchange(failure) => failure,
        }
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        Self::Exchange(failure)
    }
}

pub(crate) struct Route {
    /// What its cookies are saved under.
    pub(crate) name: String,
    pub(crate) proxy: Proxy,
    pub(crate) health: Arc<Health>,
    guard: Guard,
    headers: HeaderMap,
    jar: Mutex<Jar>,
    /// A resolver is not told the port, so each named port has a client whose resolver knows it.
    clients: Mutex<HashMap<u16, reqwest::Client>>,
}

impl Route {
    pub(crate) fn new(
        name: String,
        proxy: Proxy,
        health: Arc<Health>,
        guard: Guard,
        headers: HeaderMap,
        jar: Jar,
    ) -> Self {
        Self {
            name,
            proxy,
            health,
            guard,
            headers,
            jar: Mutex::new(jar),
            clients: Mutex::default(),
        }
    }

    pub(crate) fn jar(&self) -> MutexGuard<'_, Jar> {
        self.jar.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) async fn exchange(&self, request: HttpRequest) -> Result<HttpResponse, Fault> {
        let limit = request.timeout;
        timeout(limit, self.exchange_without_deadline(request)).await.unwrap_or_else(|_| {
            let detail = format!("No whole answer came within {} s.", limit.as_secs_f32());
            Err(Failure::new(FailureKind::Timeout, detail).into())
        })
    }

    async fn exchange_without_deadline(&self, request: HttpRequest) -> Result<HttpResponse, Fault> {
        let HttpRequest { method, url, mut headers, body, max_bytes, spool, anonymous, .. } =
            request;
        // The resolver sees neither an IP address nor a name that an HTTP proxy is given.
        if self.proxy.url.is_some() {
            self.guard.check(&url).await?;
        } else {
            self.guard.check_literal(&url)?;
        }
        if !anonymous {
            self.jar().add_to(&url, &mut headers);
        }
        let wants_part = headers.contains_key(http::header::RANGE);
        let client = self.client(url.port_or_known_default().unwrap_or_default())?;
        let mut outgoing = client.request(method, url.clone()).headers(headers);
        if let Some(body) = body {
            outgoing = outgoing.body(body);
        }
        let mut response = match outgoing.send().await {
            Ok(response) => response,
            Err(error) => return Err(self.blame(&error, &url).await),
        };
        let status = response.status().as_u16();
        if status == 407 && self.proxy.url.is_some() {
            return Err(self.proxy_fault(REFUSES_LOGIN));
        }
        let mut headers = std::mem::take(response.headers_mut());
        if !anonymous {
            self.jar().take_from(&url, &headers);
        }
        let download = Download::new(response, &url, max_bytes);
        let body = if wants_part {
            download.start().await
        } else {
            download.finish(&mut headers, spool).await
        };
        let body = match body {
            // A redirect or refusal says all that matters in its head.
            Err(_) if status >= 300 => Body::Bytes(Bytes::new()),
            body => body?,
        };
        Ok(HttpResponse { status, headers, body })
    }

    async fn blame(&self, error: &reqwest::Error, url: &Url) -> Fault {
        if let Some(endpoint) = self.proxy.endpoint().filter(|_| error.is_connect()) {
            if cause::is_refused_login(error) {
                return self.proxy_fault(REFUSES_LOGIN);
            }
            // The error does not say whether it was the proxy or the shop that did not answer.
            if !matches!(timeout(PROBE_TIMEOUT, TcpStream::connect(endpoint)).await, Ok(Ok(_))) {
                return self.proxy_fault("cannot be reached");
            }
        }
        cause::failure(error, url).into()
    }

    fn proxy_fault(&self, what: &str) -> Fault {
        let detail = format!("The proxy {:?} {what}.", self.proxy);
        let advice = "Check the proxies' addresses and passwords, and that they are running.";
        Fault::Proxy(Failure::new(FailureKind::Network, detail).advising(advice))
    }

    fn client(&self, port: u16) -> Result<reqwest::Client, Failure> {
        let port = if self.guard.names_port(port) { port } else { OTHER_PORTS };
        match self.clients.lock().unwrap_or_else(PoisonError::into_inner).entry(port) {
            Entry::Occupied(client) => Ok(client.get().clone()),
            Entry::Vacant(place) => Ok(place.insert(self.build(port)?).clone()),
        }
    }

    fn build(&self, port: u16) -> Result<reqwest::Client, Failure> {
        let broken = |error: &dyn std::error::Error| {
            Failure::new(FailureKind::Tls, format!("The HTTP client could not start: {error}."))
        };
        let mut builder = reqwest::Client::builder().no_proxy();
        if let Some(url) = &self.proxy.url {
            let proxy = reqwest::Proxy::all(url.clone());
            builder = builder.proxy(proxy.map_err(|error| broken(&error.without_url()))?);
        }
        let proxy_host = self.proxy.url.as_ref().and_then(Url::host_str).map(str::to_owned);
        builder
            .tls_backend_preconfigured(tls::config().map_err(|error| broken(&error))?)
            .dns_resolver(GuardedResolver { guard: self.guard.clone(), port, proxy_host })
            .redirect(reqwest::redirect::Policy::none())
            .no_gzip()
            .no_deflate()
            .default_headers(self.headers.clone())
            .connect_timeout(CONNECT_TIMEOUT)
            .pool_idle_timeout(Duration::from_secs(20))
            .http1_title_case_headers()
            .http1_allow_obsolete_multiline_headers_in_responses(true)
            .http1_allow_spaces_after_header_name_in_responses(true)
            .http1_ignore_invalid_headers_in_responses(true)
            .build()
            .map_err(|error| broken(&error))
    }
}

/// Gives the connector only addresses that may be dialled, so no second look-up can differ.
struct GuardedResolver {
    guard: Guard,
    port: u16,
    /// The operator named the proxy, so it may be private.
    proxy_host: Option<String>,
}

impl Resolve for GuardedResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let (guard, port) = (self.guard.clone(), self.port);
        let is_proxy = self.proxy_host.as_deref() == Some(name.as_str());
        Box::pin(async move {
            if is_proxy {
                let addresses: Vec<_> = lookup_host((name.as_str(), 0)).await?.collect();
                return Ok(Box::new(addresses.into_iter()) as Addrs);
            }
            let addresses = guard.addresses(name.as_str(), port).await?;
            Ok(Box::new(addresses.into_iter().map(|ip| SocketAddr::new(ip, 0))) as Addrs)
        })
    }
}
