//! Release 0.1.0 made a plain map of edits [`Versioned`](crate::codec::Versioned). Rust allows that
//! implementation only beside the trait, which is this crate's one tie to the catalog.

use std::collections::BTreeMap;

use stocktake_catalog::Edit;

crate::versioned!(BTreeMap<String, Edit> as edits, format 1);
