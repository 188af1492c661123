//! Who is calling, and what each role and scope allows.

use std::{fmt, str::FromStr};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{
    problem::{Problem, Result},
    variant::{name_of, named},
};

/// What a key or member may do. Each role includes the ones before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// Reads one tenant's shops, crawls and offers.
    Viewer,
    /// Also adds shops, crawls them and edits their offers and settings.
    Merchant,
    /// Also deletes shops and manages the tenant's keys and members.
    Admin,
    /// Does all this in every tenant, and manages tenants and dead letters.
    Operator,
}

impl Role {
    /// Every role, from the lowest to the highest.
    pub const ALL: [Self; 4] = [Self::Viewer, Self::Merchant, Self::Admin, Self::Operator];
}

/// A part of the API to which a key can be confined. A scope never widens a role.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Scope {
    /// Reading shops, crawls, offers and feeds.
    Read,
    /// Submitting, watching and cancelling crawls and diagnoses.
    Crawls,
    /// Changing edits and rules, accepting holds and restoring publications.
    Catalog,
    /// Adding, configuring, connecting and deleting shops.
    Shops,
    /// Managing keys and members, and reading the audit log.
    Access,
    /// Managing tenants and dead letters.
    Operate,
}

impl Scope {
    /// Every scope.
    pub const ALL: [Self; 6] =
        [Self::Read, Self::Crawls, Self::Catalog, Self::Shops, Self::Access, Self::Operate];
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&name_of(self))
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&name_of(self))
    }
}

impl FromStr for Scope {
    type Err = Problem;

    fn from_str(name: &str) -> Result<Self> {
        named(name)
    }
}

/// Who may use a route. Every route names one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// No key is needed. Some such routes check a secret of their own, like a feed's token.
    Anyone,
    /// Any member who is signed in, on their own account.
    Member,
    /// A key or member of at least this role. A key with scopes needs one of these.
    Role(Role, &'static [Scope]),
}

impl Access {
    /// The rule for reading shops, offers and feeds.
    pub const READ: Self = Self::Role(Role::Viewer, &[Scope::Read]);
    pub(crate) const WATCH: Self = Self::Role(Role::Viewer, &[Scope::Read, Scope::Crawls]);
    /// The rule for starting and cancelling crawls, and for starting diagnoses.
    pub const CRAWL: Self = Self::Role(Role::Merchant, &[Scope::Crawls]);
    /// The rule for changing what is published: edits, rules, holds and publications.
    pub const EDIT: Self = Self::Role(Role::Merchant, &[Scope::Catalog]);
    /// The rule for adding, configuring and connecting shops.
    pub const CONFIGURE: Self = Self::Role(Role::Merchant, &[Scope::Shops]);
    pub(crate) const DELETE: Self = Self::Role(Role::Admin, &[Scope::Shops]);
    pub(crate) const ADMINISTER: Self = Self::Role(Role::Admin, &[Scope::Access]);
    pub(crate) const OPERATE: Self = Self::Role(Role::Operator, &[Scope::Operate]);
}

/// How a caller proved who they are.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Identity {
    /// No valid key or session was sent.
    Anonymous,
    /// An API key, or the command line.
    Key,
    /// A member who is signed in.
    Member {
        /// The id of their account.
        account: String,
        /// The id of the session that they are using.
        session: String,
    },
}

/// The powers that a key or member holds, or that one is about to hand on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grant {
    /// The role, which sets the most that is allowed.
    pub role: Role,
    /// The scopes that it is confined to. An empty list means all scopes.
    pub scopes: Vec<Scope>,
    /// When these powers end, if they ever do.
    pub expires_at: Option<Timestamp>,
}

impl Grant {
    /// All that `role` allows, with no limit on scopes or time.
    pub fn whole(role: Role) -> Self {
        Self { role, scopes: Vec::new(), expires_at: None }
    }

    fn has(&self, scope: Scope) -> bool {
        self.scopes.is_empty() || self.scopes.contains(&scope)
    }
}

/// Who is calling.
#[derive(Debug, Clone)]
pub struct Caller {
    /// How they proved who they are.
    pub identity: Identity,
    /// How the audit log names them.
    pub name: String,
    /// What they may do.
    pub grant: Grant,
    /// The tenant in which they work. Only an operator can choose it.
    pub tenant: String,
    /// Whether lists show all tenants: for an operator's key that chose none.
    pub lists_all: bool,
}

impl Caller {
    /// A caller who has sent no valid key or session.
    pub fn anonymous() -> Self {
        Self {
            identity: Identity::Anonymous,
            name: String::new(),
            grant: Grant::whole(Role::Viewer),
            tenant: String::new(),
            lists_all: false,
        }
    }

    /// Whether the caller has the operator role.
    pub fn is_operator(&self) -> bool {
        self.grant.role == Role::Operator
    }

    /// The tenant rule: whether what belongs to `tenant` exists for this caller.
    pub(crate) fn sees(&self, tenant: &str) -> bool {
        self.identity != Identity::Anonymous && (self.is_operator() || self.tenant == tenant)
    }

    /// The tenant whose things lists show, or none for all.
    pub(crate) fn listed_tenant(&self) -> Option<&str> {
        if self.lists_all { None } else { Some(&self.tenant) }
    }

    /// The role rule: fails with 401 or 403 unless the caller's role and scopes satisfy `access`.
    pub(crate) fn require(&self, access: Access) -> Result<()> {
        match (access, &self.identity) {
            (Access::Anyone, _) | (Access::Member, Identity::Member { .. }) => Ok(()),
            (_, Identity::Anonymous) => Err(Problem::unauthorized(
                "Send a valid key as \"Authorization: Bearer KEY\". This one is missing, wrong, \
                 expired or revoked.",
            )),
            (Access::Member, Identity::Key) => {
                Err(Problem::forbidden("This needs a member's session, not a key."))
            }
            (Access::Role(role, _), _) if self.grant.role < role => Err(Problem::forbidden(
                format!("This needs the role {role}; yours is {}.", self.grant.role),
            )),
            (Access::Role(_, scopes), _) if scopes.iter().any(|scope| self.grant.has(*scope)) => {
                Ok(())
            }
            (Access::Role(_, scopes), _) => {
                Err(Problem::forbidden(format!("This key lacks the scope {}.", scopes[0])))
            }
        }
    }

    /// Refuses to let a caller hand on more than they hold.
    pub(crate) fn may_grant(&self, grant: &Grant) -> Result<()> {
        let own = &self.grant;
        let covered = grant.role <= own.role
            && Scope::ALL.iter().all(|scope| own.has(*scope) || !grant.has(*scope))
            && own.expires_at.is_none_or(|end| grant.expires_at.is_some_and(|other| other <= end));
        if !covered {
            return Err(Problem::forbidden(
                "You cannot give a higher role, more scopes or a longer life than your own.",
            ));
        }
        Ok(())
    }
}
