//! The names that release 0.1.0 had.

pub use crate::tools::{ToolSettings as Outfit, Tools as Kit};

impl Outfit {
    /// Now [`Self::into_tools`].
    pub fn into_kit(self) -> Result<Kit, String> {
        self.into_tools()
    }
}
