//! Reads whole STEP files, and checks their trees, sizes, colours and warnings.

mod cases;
mod colours;
mod faults;
mod placements;
mod references;
mod similarity;
mod support;
