//! The steps that several commands share.

pub mod comparison_page;
pub mod outcome;
pub mod query;
pub mod selection;
pub mod simplified;
pub mod task;
