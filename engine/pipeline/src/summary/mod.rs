//! What a model and a build say about themselves. The names of fields are the keys of the JSON.

pub mod assembly;
pub mod colours;
pub mod feature_list;
pub mod import;
pub mod overview;
pub mod restoration;
pub mod walls;
