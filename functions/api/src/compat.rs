//! The paths that release 0.1.0 had.

pub use stocktake_operations::{
    access::{Role, Scope},
    config::BadVariable,
    keys,
    problem::Problem,
};
