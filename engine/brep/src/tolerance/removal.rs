//! The tolerances by which features are removed and walls are thinned.
