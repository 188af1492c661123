//! Hashing and checking passwords with Argon2id.

use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc},
};
use serde::{Deserialize, Serialize};
use stocktake_ports::Error;
use tokio::sync::Semaphore;

use crate::problem::{Problem, Result};

pub(crate) const MIN_LENGTH: usize = 10;
const MAX_LENGTH: usize = 256;

/// Each hash takes 19 MB and a core, so a burst of sign-ins has to queue.
static HASHERS: Semaphore = Semaphore::const_new(2);

/// A hash in PHC form, which names its own parameters.
#[derive(Clone, Serialize, Deserialize)]
pub struct PasswordHash(pub String);

async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let permit = HASHERS.acquire().await;
    let task = tokio::task::spawn_blocking(move || {
        let _permit = permit;
        work()
    });
    Ok(task.await.map_err(Error::from)?)
}

/// Hashes a new password, if it is long enough.
pub async fn hash(password: String) -> Result<PasswordHash> {
    if !(MIN_LENGTH..=MAX_LENGTH).contains(&password.chars().count()) {
        let rule = format!("A password has {MIN_LENGTH} to {MAX_LENGTH} characters.");
        return Err(Problem::invalid(rule));
    }
    let hashed = off_thread(move || Argon2::default().hash_password(password.as_bytes())).await?;
    let hashed = hashed.map_err(|error| Error::port("hash a password", error.to_string()))?;
    Ok(PasswordHash(hashed.to_string()))
}

/// Whether the password is right. Without a hash it takes as long to say no, so that the time
/// does not tell which addresses have an account.
pub async fn verify(password: String, hash: Option<PasswordHash>) -> Result<bool> {
    off_thread(move || {
        let argon = Argon2::default();
        if let Some(hash) = hash.and_then(|hash| phc::PasswordHash::new(&hash.0).ok()) {
            return argon.verify_password(password.as_bytes(), &hash).is_ok();
        }
        std::hint::black_box(argon.hash_password(password.as_bytes()).is_ok());
        false
    })
    .await
}
