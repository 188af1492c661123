//! What a shopper sees: the heading, and the prices, stock and labels around it.

mod buttons;
mod choices;
mod details;
mod hints;
mod labels;
mod line;
mod prices;
mod region;
mod roles;
mod sections;
mod stock;
mod styles;
mod title;
mod view;

pub(crate) use buttons::Button;
pub(crate) use choices::{Control, ControlKind, Entry, buy_region, controls};
pub(crate) use details::{breadcrumbs, description, images};
pub(crate) use labels::{Labelled, labelled};
pub(crate) use line::Line;
pub(crate) use prices::{Sighting, sightings};
pub(crate) use region::Standing;
pub(crate) use stock::{Statement, statements, stock_in};
pub(crate) use view::View;
