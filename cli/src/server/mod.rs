//! The HTTP server behind `serve` and `view`. `docs/sharing.md` lists its addresses.
//!
//! A request is first resolved to the one model that its sender may have. Where detail is withheld,
//! that model is a copy which lacks the detail. All responses are made from that model alone, so no
//! route can reach what is withheld.
//!
//! ```text
//! connections      accepts, within limits on number, size and time
//!   routes         checks the host and the token (access), finds the file (catalog),
//!     |            and opens it or its capped copy (models)
//!   model_routes   answers from that one model, with slow work in a queue
//!   response       sends the bytes whole, compressed or as a range
//! ```

pub mod access;
pub mod catalog;
pub mod connections;
mod file_stamp;
mod model_routes;
pub mod models;
pub mod pages;
mod queue;
mod refusal;
mod request;
mod response;
mod routes;
pub mod state;
