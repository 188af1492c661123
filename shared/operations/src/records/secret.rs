//! The secrets that callers present: keys, sessions and one-time links. Each reads
//! `<kind>_<id>_<random>`; the id finds its record, which holds only a hash of the whole.

use sha2::{Digest, Sha256};
use stocktake_records::ids::{self, ShopId};
use subtle::ConstantTimeEq;

/// A new id that starts like all others of its tenant, so that they can be listed.
pub(crate) fn new_id(tenant: &str) -> String {
    ShopId::prefix(tenant) + &ids::token(6)
}

/// What the ids of one tenant, or of all, start with.
pub(crate) fn id_prefix(tenant: Option<&str>) -> String {
    tenant.map(ShopId::prefix).unwrap_or_default()
}

/// A new secret of this kind for the record with this id.
pub(crate) fn issue(kind: &str, id: &str) -> String {
    format!("{kind}_{id}_{}", ids::token(24))
}

/// The id in a secret of the given kind.
pub(crate) fn id_in<'a>(kind: &str, secret: &'a str) -> Option<&'a str> {
    Some(secret.strip_prefix(kind)?.strip_prefix('_')?.split_once('_')?.0)
}

/// SHA-256 in hex. A slow hash would add nothing to 192 random bits.
pub fn hash(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

/// Compares in constant time.
pub fn same(one: &str, other: &str) -> bool {
    one.as_bytes().ct_eq(other.as_bytes()).into()
}
