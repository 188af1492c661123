//! What a shopper sees: the heading, and the prices, stock and labels around it.

mod buttons;
mod captions;
mod choices;
mod count;
mod dates;
mod details;
mod grid;
mod group;
mod hints;
mod labels;
mod line;
mod loose_title;
mod prices;
mod region;
mod roles;
mod sections;
mod stock;
mod styles;
mod title;
mod unpriced;
mod view;

pub(crate) use buttons::Button;
pub(crate) use captions::is_called_net;
pub(crate) use choices::{Control, ControlKind, Entry, buy_region, controls};
pub(crate) use details::{breadcrumbs, description, images};
pub(crate) use grid::listing;
pub(crate) use group::{is_group, is_quantity};
pub(crate) use labels::{Labelled, labelled};
pub(crate) use line::Line;
pub(crate) use prices::{Sighting, sightings};
pub(crate) use region::Standing;
pub(crate) use stock::{Statement, statements, stock_in};
pub(crate) use styles::is_hidden_by_style;
pub(crate) use unpriced::{Instead, Says, instead_of_price};
pub(crate) use view::View;
