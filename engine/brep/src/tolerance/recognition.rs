//! The tolerances by which features are recognised and restored.
