//! In which subsets of the criteria is each row optimal, and why? The skycube and its signatures.
//!
//! The terms are those of Pei et al. (2006), "Towards Multidimensional Subspace Skyline Analysis".
//! A subspace is a bit mask of dimensions. With ties, a point can be in a subspace's skyline and not
//! in a larger one's, so the input is every point that nothing beats strictly in all dimensions.

mod membership;
mod signatures;

pub(crate) use membership::{MAX_CUBE_CRITERIA, Membership, subspace_order};
pub(crate) use signatures::{Coincidence, signatures};

#[cfg(test)]
pub(crate) mod tests;
