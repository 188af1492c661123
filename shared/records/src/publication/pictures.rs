//! What is known of the main pictures of a publication's offers.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::Picture;
use stocktake_ports::{Result, codec::versioned};

use super::Publication;
use crate::Ports;

/// The pictures that were fetched. Each publication passes on those that are still in use.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PictureLog {
    /// By the `Identity::hash` of their addresses.
    pub pictures: BTreeMap<u64, CheckedPicture>,
}

versioned!(PictureLog as picture_log, format 1);

/// One picture, and when it was fetched.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct CheckedPicture {
    /// What was found.
    pub picture: Picture,
    /// When.
    pub at: Timestamp,
}

impl PictureLog {
    /// The name of its blob in a publication's folder.
    pub const FILE: &str = "pictures";

    /// The log of a publication. It is empty if there is none, or if no picture was fetched.
    pub async fn of(ports: &Ports, publication: Option<&Publication>) -> Result<Self> {
        let Some(publication) = publication else { return Ok(Self::default()) };
        let key = format!("{}{}", publication.folder, Self::FILE);
        Ok(ports.load_document(&key).await?.unwrap_or_default())
    }
}
