//! A shop's markets, from a crawl's side: [`noticed`] lists those that the start page offers,
//! [`enter`] gets into the one that an address names, and `links` finds out whether the offers'
//! links open in it.

mod entering;
pub(crate) mod links;
mod noticing;

pub use entering::enter;
pub(crate) use entering::switch_request;
pub use noticing::noticed;

#[cfg(test)]
mod tests;
