//! Serves a router on a loopback port and logs what it is asked.

use std::{
    net::{SocketAddr, TcpListener},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread::JoinHandle,
    time::{Duration, Instant},
};

use axum::{Router, extract, middleware, serve::ListenerExt};
use http::{HeaderMap, Method};
use tokio::sync::oneshot;

use crate::{Reply, Request};

/// A request that a [`Server`] received.
#[derive(Debug, Clone)]
pub struct Visit {
    /// The method.
    pub method: Method,
    /// The path and query.
    pub target: String,
    /// The request's headers.
    pub headers: HeaderMap,
    /// When it arrived, counted from the server's start.
    pub at: Duration,
    /// The answer's status, or 0 while there is none.
    pub status: u16,
}

/// A server on a thread of its own, so it suits plain and async tests. It stops when dropped.
#[derive(Debug)]
pub struct Server {
    address: SocketAddr,
    visits: Arc<Mutex<Vec<Visit>>>,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Server {
    /// Serves `router` on a free port.
    ///
    /// # Panics
    /// If loopback has no free port.
    pub(crate) fn start(router: Router) -> Self {
        Self::start_on(0, router)
    }

    pub(crate) fn start_on(port: u16, router: Router) -> Self {
        let listener = TcpListener::bind(("127.0.0.1", port)).expect("a free port");
        listener.set_nonblocking(true).expect("a non-blocking socket");
        let address = listener.local_addr().expect("the bound address");
        let visits = Arc::default();
        let router = logged(router, Arc::clone(&visits));
        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
            runtime.expect("a runtime").block_on(async {
                let listener = tokio::net::TcpListener::from_std(listener).expect("a listener");
                let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
                tokio::spawn(axum::serve(listener, router).into_future());
                let _ = stopped.await;
            });
        });
        Self { address, visits, running: Some((stop, thread)) }
    }

    /// Serves whatever a plain function answers.
    pub fn answering(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Self {
        Self::answering_on(0, answer)
    }

    pub(crate) fn answering_on(
        port: u16,
        answer: impl Fn(&Request) -> Reply + Send + Sync + 'static,
    ) -> Self {
        let (answer, started) = (Arc::new(answer), Instant::now());
        Self::start_on(
            port,
            Router::new().fallback(move |request: extract::Request| {
                let host = request.headers().get("host").and_then(|host| host.to_str().ok());
                let reply = answer(&Request {
                    origin: format!("http://{}", host.unwrap_or_default()),
                    target: target_of(&request),
                    headers: request.headers().clone(),
                    at: started.elapsed(),
                });
                reply.send()
            }),
        )
    }

    /// `127.0.0.1:PORT`.
    pub fn host(&self) -> String {
        self.address.to_string()
    }

    /// `http://127.0.0.1:PORT` followed by `target`.
    pub fn url(&self, target: &str) -> String {
        format!("http://{}{target}", self.address)
    }

    /// The requests so far, in order of arrival.
    pub fn visits(&self) -> Vec<Visit> {
        lock(&self.visits).clone()
    }

    /// The path and query of each request so far.
    pub fn targets(&self) -> Vec<String> {
        lock(&self.visits).iter().map(|visit| visit.target.clone()).collect()
    }

    /// How many requests have arrived.
    pub fn visit_count(&self) -> usize {
        lock(&self.visits).len()
    }

    /// Empties the log and returns what it held.
    pub fn take_visits(&self) -> Vec<Visit> {
        std::mem::take(&mut lock(&self.visits))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

fn logged(router: Router, visits: Arc<Mutex<Vec<Visit>>>) -> Router {
    let started = Instant::now();
    router.layer(middleware::from_fn(move |request: extract::Request, next: middleware::Next| {
        let (visits, at) = (Arc::clone(&visits), started.elapsed());
        lock(&visits).push(Visit {
            method: request.method().clone(),
            target: target_of(&request),
            headers: request.headers().clone(),
            at,
            status: 0,
        });
        async move {
            let response = next.run(request).await;
            if let Some(visit) =
                lock(&visits).iter_mut().rfind(|visit| visit.at == at && visit.status == 0)
            {
                visit.status = response.status().as_u16();
            }
            response
        }
    }))
}

fn target_of(request: &extract::Request) -> String {
    request.uri().path_and_query().map_or_else(String::new, ToString::to_string)
}

/// Locks past a poisoning, so that a failed test reports its own panic and no other.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
