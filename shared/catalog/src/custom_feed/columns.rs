//! A custom feed's columns, whose order counts.

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// Each column's name with its pattern. It is written as a table or object, in its order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Columns(pub Vec<(String, String)>);

impl Serialize for Columns {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().map(|(name, pattern)| (name, pattern)))
    }
}

impl<'de> Deserialize<'de> for Columns {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match IndexMap::<String, String>::deserialize(from) {
            Ok(columns) => Ok(Self(columns.into_iter().collect())),
            Err(_) => Err(de::Error::custom(
                "write columns like { Number = \"{id}\" }, with each pattern in quotes, and a name \
                 with a dot in quotes too",
            )),
        }
    }
}
