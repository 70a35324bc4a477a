//! How the instances of an assembly bear on each other: contacts, fits, overlaps and what is
//! hidden.
//!
//! All of it is found from samples on the faces, between instances whose boxes meet in a spatial
//! index. No kernel call is needed, but what is smaller than the spacing of samples can be missed.

pub(crate) mod contacts;
mod cylinder;
pub(crate) mod hidden;
pub(crate) mod interference;
pub(crate) mod layout;
