//! How do the published algorithms fare? Each is here under its own name, on the engine's sorter and
//! file layer. Only the query entry point knows of this module.

pub(crate) mod combos;

pub(crate) mod cube;

pub(crate) mod groups;

pub(crate) mod skyline;

mod layers;
mod presort;
mod window;
