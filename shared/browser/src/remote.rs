//! A browser that runs elsewhere, reached over a WebSocket. The operator named its address, so
//! the address rule does not apply to it.

use futures_util::{SinkExt, StreamExt};
use http::{StatusCode, header};
use serde_json::Value;
use tokio_tungstenite::{
    WebSocketStream,
    tungstenite::{
        Message,
        handshake::client::generate_key,
        protocol::{Role, WebSocketConfig},
    },
};
use url::Url;

use crate::devtools::DevTools;

/// Room for the largest page, escaped as JSON.
const MAX_MESSAGE: usize = 128 << 20;
/// Where a browser names its socket.
const VERSION: &str = "/json/version";

/// Connects, or says why not without quoting the address, which may hold a token.
pub(crate) async fn connect(address: &Url) -> Result<DevTools, String> {
    let host = address.host_str().unwrap_or_default();
    let unreachable = |_| format!("{host} does not answer as a browser");
    let client = reqwest::Client::builder().no_proxy().http1_only().build().map_err(unreachable)?;
    let secure = matches!(address.scheme(), "https" | "wss");
    let get = |url: &Url| {
        let request = client.get(url.clone());
        // Chromium itself answers only to `localhost` or an IP address.
        if secure { request } else { request.header(header::HOST, "localhost") }
    };
    let mut url = address.clone();
    url.set_scheme(if secure { "https" } else { "http" }).ok();
    if address.scheme().starts_with("http") {
        let base = address.path().trim_end_matches('/').trim_end_matches(VERSION);
        url.set_path(&format!("{base}{VERSION}"));
        let answer = get(&url).send().await.map_err(unreachable)?;
        if !answer.status().is_success() {
            return Err(format!("{host} answered {}", answer.status()));
        }
        let version: Value = answer.json().await.map_err(unreachable)?;
        let socket = version["webSocketDebuggerUrl"].as_str().and_then(|u| Url::parse(u).ok());
        let socket = socket.ok_or_else(|| format!("{host} names no DevTools socket"))?;
        // A proxy may want its secret before every path. The browser behind it does not know that.
        let path = socket.path();
        let path = path.strip_prefix(base).filter(|rest| rest.starts_with('/')).unwrap_or(path);
        url.set_path(&format!("{base}{path}"));
        url.set_query(address.query().or(socket.query()));
    }
    let answer = get(&url)
        .header(header::CONNECTION, "Upgrade")
        .header(header::UPGRADE, "websocket")
        .header(header::SEC_WEBSOCKET_VERSION, "13")
        .header(header::SEC_WEBSOCKET_KEY, generate_key())
        .send()
        .await
        .map_err(unreachable)?;
    if answer.status() != StatusCode::SWITCHING_PROTOCOLS {
        return Err(format!("{host} answered {}", answer.status()));
    }
    let config = WebSocketConfig::default()
        .max_message_size(Some(MAX_MESSAGE))
        .max_frame_size(Some(MAX_MESSAGE));
    let stream = answer.upgrade().await.map_err(unreachable)?;
    Ok(speak(WebSocketStream::from_raw_socket(stream, Role::Client, Some(config)).await))
}

fn speak(socket: WebSocketStream<reqwest::Upgraded>) -> DevTools {
    let (devtools, mut outgoing, inbox) = DevTools::new();
    let (mut sink, mut stream) = socket.split();
    tokio::spawn(async move {
        let write = async {
            while let Some(command) = outgoing.recv().await {
                sink.send(Message::text(command)).await?;
            }
            sink.close().await
        };
        let read = async {
            while let Some(Ok(message)) = stream.next().await {
                inbox.deliver(&message.into_data());
            }
        };
        tokio::select! {
            _ = write => {}
            () = read => {}
        }
    });
    devtools
}

#[cfg(test)]
mod tests {
    use stocktake_test_shop::{Reply, Server};

    use super::*;

    #[tokio::test]
    async fn a_secret_in_the_path_or_query_is_sent_with_both_requests_and_never_quoted() {
        for socket in ["/devtools/browser/1", "/hunter2/devtools/browser/1"] {
            let version = format!(r#"{{"webSocketDebuggerUrl": "ws://localhost{socket}"}}"#);
            let proxy = Server::answering(move |request| match request.path() {
                "/hunter2/json/version" => Reply::ok("application/json", version.clone()),
                _ => Reply::status(403),
            });
            let address = proxy.url("/hunter2/?token=hunter3").parse().unwrap();
            let refusal = connect(&address).await.err().unwrap();
            assert_eq!(refusal, "127.0.0.1 answered 403 Forbidden");
            let expected = [
                "/hunter2/json/version?token=hunter3",
                "/hunter2/devtools/browser/1?token=hunter3",
            ];
            assert_eq!(proxy.targets(), expected);
        }
    }
}
