//! Offers, money and identifiers, and how a catalog changes. No I/O.
//!
//! - An [`Offer`] is one buyable variant. Its prices are [`Amount`]s, and all that is not one of
//!   its own fields is an [`Attribute`].
//! - An [`Identity`] recognises an offer in the next crawl. A [`Change`] says how it differs, a
//!   [`Proof`] why it is removed, and a [`Hold`] which changes are too suspect to publish.
//! - A merchant corrects offers with an [`Edit`] or a [`Rule`] before they go to a [`Channel`].
//! - A [`Cause`] says what is wrong with an offer, a [`Severity`] how grave that is, and an
//!   [`Advice`] which setting mends a problem. Checks may hang on the [`Country`] of sale and on the
//!   offer's [`GoogleCategory`].

mod advice;
mod attribute;
mod audience;
mod audit_wording;
mod cause;
mod change;
mod channel;
pub mod column;
mod compat;
mod country;
pub mod custom_feed;
mod edit;
mod fetched_picture;
mod fill;
mod garbled;
mod gtin;
mod hold;
mod identity;
mod mend;
mod money;
mod named_field;
mod offer;
mod outlet;
pub mod picture;
pub mod price;
mod proof;
mod provenance;
mod remarks;
mod rule;
pub mod settings;
mod severity;
mod shortcodes;
mod tags;
mod taxonomy;
pub mod text;
mod unit;

pub use advice::{Advice, Notice};
pub use attribute::{Attribute, OptionRole, Specifications, ValueKind};
pub use cause::Cause;
pub use change::{Change, ChangeCounts, ChangeKind, Difference};
pub use channel::{Channel, FileName};
pub use country::Country;
pub use edit::Edit;
pub use fetched_picture::{Picture, PictureContent, PictureFormat};
pub use gtin::{Gtin, GtinError};
pub use hold::{Hold, Suspect, Suspicion};
pub use identity::{Identity, Side, possible_ids};
pub use money::{Amount, Currency, MoneyError};
pub use offer::{Availability, Condition, Offer, UnitPrice};
pub use outlet::{FeedName, Outlet};
pub use proof::Proof;
pub use provenance::{Field, Note, NoteKind, Origin};
pub use rule::{Action, Operator, Rule, Test};
pub use severity::Severity;
pub use taxonomy::{GoogleCategory, Wording};
