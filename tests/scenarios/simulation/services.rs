//! idealo and a merchant's webhook, answered from memory.

use serde_json::{Value, json};
use stocktake_deliver::IdealoAddresses;
use stocktake_fetch::{Body, Failure, FailureKind, HttpRequest, HttpResponse};
use stocktake_records::{
    Ports,
    delivery::{self, IdealoConnection, IdealoCredentials, SigningSecret, Webhook},
    ids::ShopId,
    shop::Shop,
};
use stocktake_test_shop::{
    Reply,
    idealo::{Account, CLIENT_ID, CLIENT_SECRET},
};
use tokio::time::sleep;

use super::{faults::Fault, network::ROUND_TRIP, worker::Worker};

const IDEALO: &str = "idealo.example";
const WEBHOOK: &str = "erp.example";

pub(super) struct Services {
    pub(super) idealo: Account,
    pub(super) webhook_calls: Vec<WebhookCall>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct WebhookCall {
    /// The `webhook-id` header.
    pub(super) id: String,
    pub(super) body: Value,
}

impl Services {
    pub(super) fn new() -> Self {
        Self { idealo: Account::empty(), webhook_calls: Vec::new() }
    }

    fn answer(&mut self, request: &HttpRequest) -> Reply {
        let body = request.body.as_deref().unwrap_or_default();
        if request.url.host_str() == Some(IDEALO) {
            return self.idealo.answer(&request.method, request.url.path(), &request.headers, body);
        }
        let id = request.headers["webhook-id"].to_str().unwrap().to_owned();
        self.webhook_calls.push(WebhookCall { id, body: serde_json::from_slice(body).unwrap() });
        Reply::status(200)
    }
}

pub(super) fn idealo_addresses() -> IdealoAddresses {
    IdealoAddresses::at(format!("https://{IDEALO}").parse().unwrap())
}

/// Gives a shop idealo's terms.
pub(super) async fn set_idealo_terms(ports: &Ports, shop: &ShopId) {
    let terms = json!({
        "delivery": "1-3 Werktage",
        "delivery_costs": {"dhl": "4.90"},
        "payment_costs": {"paypal": "0.00"},
    });
    let mut shop: Shop = ports.shop(shop).await.unwrap().unwrap();
    shop.settings.idealo = Some(serde_json::from_value(terms).unwrap());
    ports.save(&shop).await.unwrap();
}

/// Connects a shop to idealo and to the webhook.
pub(super) async fn connect(ports: &Ports, shop: &ShopId) {
    let credentials =
        IdealoCredentials { client_id: CLIENT_ID.into(), client_secret: CLIENT_SECRET.into() };
    let connection = IdealoConnection::new(ports, shop, &credentials, false).unwrap();
    delivery::connect_idealo(ports, shop, &connection).await.unwrap();

    let url = format!("https://{WEBHOOK}/stocktake").parse().unwrap();
    let webhook = Webhook::new(ports, shop, url, &[], &SigningSecret::generate()).unwrap();
    delivery::add_webhook(ports, shop, &webhook).await.unwrap().unwrap();
}

impl Worker {
    /// Makes a request to a host other than the shop.
    pub(super) async fn call_service(
        &self,
        request: &HttpRequest,
    ) -> Result<HttpResponse, Failure> {
        if !matches!(request.url.host_str(), Some(IDEALO | WEBHOOK)) {
            return Err(Failure::new(FailureKind::Dns, "No such host is known."));
        }
        let what = format!("{} {}", request.method, request.url);
        let broken = || Err(Failure::new(FailureKind::Network, "The connection broke."));
        let fault = self.world.state().plan.roll_for_service();
        if let Some(fault) = fault {
            self.note(&format!("{what} meets {fault:?}"));
        }
        if fault == Some(Fault::Refused) {
            return broken();
        }
        let reply = self.world.state().services.answer(request);
        self.note(&format!("{what}: {}", reply.status));
        sleep(ROUND_TRIP).await;
        self.halt_if_dead().await;
        match fault {
            Some(Fault::ReplyLost) => broken(),
            Some(Fault::KilledAfter) => self.die().await,
            _ => {
                let body = Body::Bytes(reply.bytes().clone());
                Ok(HttpResponse { status: reply.status, headers: reply.headers, body })
            }
        }
    }
}
