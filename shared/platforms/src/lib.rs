//! Shop platform APIs: from a reply to offers and further calls. No I/O.
//!
//! A [`Survey`] tries an API on a small sample and learns what reading it takes, such as the
//! currency. That gives a [`Session`], which turns each [`Call`] into a request and each reply into
//! a [`Reading`]. Sessions and calls can be stored and taken up by another process, and hold no
//! secret: [`Credentials`] are added only to the request.
//!
//! A platform is a module with a `PLATFORM`, and a line in `registry.rs`.

mod api;
mod attributes;
pub mod bigcommerce;
mod categories;
mod connect;
mod credentials;
mod draft;
mod json;
mod keys;
pub mod magento;
mod oauth1;
mod paging;
mod reading;
mod registry;
mod reply;
mod request;
mod session;
pub mod shopify;
pub mod shopware;
mod start_page;
mod survey;
pub mod woocommerce;

pub use api::{Call, Missing};
pub use connect::{App, ConnectError};
pub use keys::{BadCredentials, KeyField, Secret};
pub use reading::{Listed, Omission, Reading};
pub use registry::{Credentials, Platform};
pub use reply::{Reply, Setback};
pub use session::Session;
pub use start_page::StartPage;
pub use survey::Survey;
