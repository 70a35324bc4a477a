//! What all requests share.

use crate::server::access::{AllowedHosts, LiveTokens};
use crate::server::catalog::Catalog;
use crate::server::models::Models;
use crate::server::refusal::Refusal;

pub struct Server {
    pub hosts: AllowedHosts,
    /// With tokens, nothing is served but their links.
    pub tokens: Option<LiveTokens>,
    /// The resolution flags that limit the detail for everyone, where there are no tokens.
    pub cap: Vec<String>,
    pub catalog: Catalog,
    pub models: Models,
    /// Whether failures are kept off stderr.
    pub quiet: bool,
}

impl Server {
    /// Opens a single file ahead of the first request, so that its owner sees the progress and any
    /// error. The files of a folder are opened when they are asked for.
    pub async fn preload(&self) -> Result<(), Refusal> {
        if let Some(file) = self.catalog.single_file() {
            self.models.open(&file, &self.cap, None).await?;
        }
        Ok(())
    }
}
