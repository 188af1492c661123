//! Encrypts secrets before they are stored.

use base64::{Engine, engine::general_purpose::STANDARD};
use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305, XNonce,
    aead::{Aead, Payload},
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};

use crate::{Error, Result};

const FORMAT: u32 = 1;

/// Holds the installation's key.
#[derive(Clone)]
pub struct Vault(XChaCha20Poly1305);

/// A secret as it is stored: `v1.`, then nonce and cipher text in base64.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sealed(String);

impl Sealed {
    /// Its format and its base64.
    fn parts(&self) -> Option<(u32, &str)> {
        let (format, text) = self.0.strip_prefix('v')?.split_once('.')?;
        Some((format.parse().ok()?, text))
    }
}

impl Vault {
    /// A vault whose key is derived from a long random secret.
    pub fn new(secret: &str) -> Self {
        Self(XChaCha20Poly1305::new(&Sha256::digest(secret)))
    }

    /// Seals a value. It opens only for the same `owner`, so it is useless in another record.
    pub fn seal<T: Serialize>(&self, owner: &str, value: &T) -> Result<Sealed> {
        let nonce: [u8; 24] = rand::random();
        let payload = Payload { msg: &serde_json::to_vec(value)?, aad: owner.as_bytes() };
        let sealed = self.0.encrypt(&XNonce::from(nonce), payload).map_err(|_| Error::Sealed)?;
        Ok(Sealed(format!("v{FORMAT}.{}", STANDARD.encode([&nonce[..], &sealed].concat()))))
    }

    /// Opens what [`Vault::seal`] sealed.
    pub fn open<T: DeserializeOwned>(&self, owner: &str, sealed: &Sealed) -> Result<T> {
        let (found, text) = sealed.parts().ok_or(Error::Sealed)?;
        if found > FORMAT {
            return Err(Error::NewerFormat { kind: "sealed_secret", found, known: FORMAT });
        }
        let open = || {
            let bytes = STANDARD.decode(text).ok()?;
            let (nonce, msg) = bytes.split_first_chunk::<24>()?;
            self.0.decrypt(&XNonce::from(*nonce), Payload { msg, aad: owner.as_bytes() }).ok()
        };
        // Serde's own error could quote the secret.
        serde_json::from_slice(&open().ok_or(Error::Sealed)?).map_err(|_| Error::Sealed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_opens_only_with_its_key_and_owner() {
        let sealed = Vault::new("key").seal("shop-a", &"hunter2").unwrap();
        assert_eq!(Vault::new("key").open::<String>("shop-a", &sealed).unwrap(), "hunter2");
        assert!(Vault::new("key").open::<String>("shop-b", &sealed).is_err());
        assert!(Vault::new("other").open::<String>("shop-a", &sealed).is_err());
    }

    #[test]
    fn a_later_format_is_not_blamed_on_the_key() {
        let error = Vault::new("key").open::<String>("shop-a", &Sealed("v2.AAAA".into()));
        assert!(matches!(error, Err(Error::NewerFormat { found: 2, known: 1, .. })));
    }
}
