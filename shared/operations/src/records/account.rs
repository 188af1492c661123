//! Members' accounts. An e-mail address belongs to one account, and an account to one tenant.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Condition, Key, Query, codec::versioned};
use stocktake_records::{Ports, store::Record};
use utoipa::ToSchema;

use super::{password::PasswordHash, secret, session};
use crate::{
    access::Role,
    problem::{Problem, Result},
};

/// A person who can sign in.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct Member {
    /// The member's id.
    pub id: String,
    /// The e-mail address with which they sign in.
    pub email: String,
    /// The tenant that they belong to.
    pub tenant: String,
    /// What they may do.
    pub role: Role,
    /// When the account was made.
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
}

/// A member as stored, with their password hash.
#[derive(Clone, Serialize, Deserialize)]
pub struct Account {
    /// The part that the API shows.
    pub member: Member,
    /// The hash of their password.
    pub password: PasswordHash,
}

versioned!(Account as account, format 1);

impl Record for Account {
    fn key(&self) -> Key {
        Self::key_of(&self.member.id)
    }
}

impl Account {
    pub(crate) fn key_of(id: &str) -> Key {
        Key::new("accounts", id)
    }

    pub(crate) fn query(tenant: Option<&str>) -> Query {
        Query::new("accounts", secret::id_prefix(tenant))
    }
}

/// Leads from an e-mail address to its account, and keeps the address from being used twice.
#[derive(Serialize, Deserialize)]
struct Login {
    email: String,
    account: String,
}

versioned!(Login as login, format 1);

impl Record for Login {
    fn key(&self) -> Key {
        login_key(&self.email)
    }
}

fn login_key(email: &str) -> Key {
    Key::new(format!("login#{}", secret::hash(email)), "login")
}

/// An e-mail address in the form in which it is stored and compared.
pub fn email(typed: &str) -> Result<String> {
    let email = typed.trim().to_lowercase();
    let fits = email.len() <= 254
        && !email.contains(|c: char| c.is_whitespace() || c.is_control())
        && email.split_once('@').is_some_and(|(name, domain)| {
            !name.is_empty() && !domain.is_empty() && !domain.contains('@')
        });
    if fits { Ok(email) } else { Err(Problem::invalid("This is not an e-mail address.")) }
}

/// The account of an address that [`email`] has normalised, if there is one.
pub async fn by_email(ports: &Ports, email: &str) -> Result<Option<Account>> {
    match ports.load::<Login>(&login_key(email)).await? {
        Some(login) => Ok(ports.load(&Account::key_of(&login.account)).await?),
        None => Ok(None),
    }
}

pub(crate) fn taken() -> Problem {
    Problem::conflict("This e-mail address already has an account.")
}

/// Stores a new account. Fails with 409 if the e-mail address already has one.
pub async fn create(
    ports: &Ports,
    tenant: &str,
    role: Role,
    email: String,
    password: PasswordHash,
) -> Result<Account> {
    let login = Login { email: email.clone(), account: secret::new_id(tenant) };
    let id = login.account.clone();
    let created_at = ports.clock.now();
    let member = Member { id, email, tenant: tenant.to_owned(), role, created_at };
    let account = Account { member, password };
    // The account is saved first. If we crash in between, an account without a login is harmless,
    // but a login without an account would block the address.
    ports.save(&account).await?;
    if ports.put_if(&login, Condition::Absent).await?.is_none() {
        ports.table.delete(&account.key()).await?;
        return Err(taken());
    }
    Ok(account)
}

/// Sets a new password and ends every session but `keep`.
pub(crate) async fn set_password(
    ports: &Ports,
    id: &str,
    password: PasswordHash,
    keep: Option<&str>,
) -> Result<Account> {
    let change = |account: &mut Account| {
        account.password = password.clone();
        true
    };
    let account = ports.update(&Account::key_of(id), change).await?;
    session::end_all(ports, id, keep).await?;
    account.ok_or_else(|| Problem::no_such("member"))
}

pub(crate) async fn remove(ports: &Ports, account: &Account) -> Result<()> {
    let login_key = login_key(&account.member.email);
    let login: Option<Login> = ports.load(&login_key).await?;
    if login.is_some_and(|login| login.account == account.member.id) {
        ports.table.delete(&login_key).await?;
    }
    ports.table.delete(&account.key()).await?;
    session::end_all(ports, &account.member.id, None).await
}
