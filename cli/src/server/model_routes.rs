//! The addresses below one model: its file, its viewer, and all that the viewer asks for.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use axum::extract::Request;
use axum::http::{HeaderMap, Method};
use axum::response::Response;
use brepress_base::platform;
use brepress_engine::{Detail, Error, Model, Resolution, display};
use serde::Deserialize;

use crate::address::MODEL_FILE;
use crate::server::pages::viewer_file;
use crate::server::refusal::Refusal;
use crate::server::request::{Encoding, JSON, json_body};
use crate::server::response::{self, BINARY};
use crate::server::state::Server;

/// The model that a request may have. Where detail is withheld, it is a copy without that detail.
pub struct GrantedModel {
    pub server: Arc<Server>,
    pub model: Arc<Model>,
    /// The token that opened it, if the server uses tokens.
    pub token: Option<String>,
}

/// The resolution that the viewer shows.
#[derive(Deserialize)]
struct Shown {
    level: usize,
    /// Instances by their positions from the root down, each full or else coarse.
    exceptions: Vec<(Vec<usize>, bool)>,
}

impl Shown {
    fn into_resolution(self) -> Resolution {
        let mut resolution = Resolution::new(Detail::Level(self.level)).or_finest();
        for (positions, is_full) in self.exceptions {
            resolution = resolution.single(positions, is_full);
        }
        resolution
    }
}

impl GrantedModel {
    /// `path` holds the segments after the model's address.
    pub async fn respond(self, path: &[&str], request: Request) -> Result<Response, Refusal> {
        if request.method() == Method::POST {
            self.post(path, request).await
        } else {
            self.get(path, request).await
        }
    }

    /// Answers HEAD too, for which the router drops the body.
    async fn get(self, path: &[&str], request: Request) -> Result<Response, Refusal> {
        let encoding = Encoding::accepted_by(&request);
        match path {
            [] | [MODEL_FILE] => Ok(self.download_mra(request.headers())),
            [""] => viewer_file("index.html", encoding),
            ["viewer", "tree"] => self.compute_json(encoding, display::tree).await,
            ["viewer", "levels"] => self.compute_json(encoding, display::levels).await,
            ["viewer", "coarsest"] => self.compute(BINARY, encoding, display::coarsest).await,
            ["viewer", name] => viewer_file(name, encoding),
            _ => Err(Refusal::NotFound),
        }
    }

    async fn post(self, path: &[&str], request: Request) -> Result<Response, Refusal> {
        let encoding = Encoding::accepted_by(&request);
        match path {
            ["viewer", "meshes"] => {
                let wants: Vec<_> = json_body(request).await?;
                self.compute(BINARY, encoding, move |model| {
                    display::meshes(model, &wants)
                })
                .await
            }
            ["viewer", "feature"] => {
                let (part, index) = json_body(request).await?;
                self.compute(BINARY, encoding, move |model| {
                    display::feature(model, part, index)
                })
                .await
            }
            ["viewer", "step"] => {
                let shown: Shown = json_body(request).await?;
                self.download_step(shown.into_resolution()).await
            }
            _ => Err(Refusal::NotFound),
        }
    }

    /// Makes a body from the model and compresses it, both as one job in the quick queue.
    async fn compute(
        self,
        content_type: &'static str,
        encoding: Encoding,
        make_body: impl FnOnce(&Model) -> Result<Vec<u8>, Error> + Send + 'static,
    ) -> Result<Response, Refusal> {
        let model = self.model;
        let queue = &self.server.models.quick_queue;
        queue
            .run(move || {
                let body = make_body(&model)?;
                Ok(response::compressed(content_type, body, encoding))
            })
            .await
    }

    async fn compute_json(
        self,
        encoding: Encoding,
        describe: fn(&Model) -> serde_json::Value,
    ) -> Result<Response, Refusal> {
        self.compute(JSON, encoding, move |model| {
            Ok(describe(model).to_string().into_bytes())
        })
        .await
    }

    fn download_mra(self, headers: &HeaderMap) -> Response {
        let length = self.model.size();
        let fingerprint = self.model.fingerprint();
        response::ranged(headers, length, &fingerprint, move |range| {
            self.check_token()?;
            self.model.read(range).map_err(io::Error::other)
        })
    }

    async fn download_step(self, resolution: Resolution) -> Result<Response, Refusal> {
        let file = self.export_step(resolution).await?;
        let length = file.metadata().map_err(step_failure)?.len();
        Ok(response::streamed("model/step", 0..length, move |range| {
            self.check_token()?;
            read_range(&file, range)
        }))
    }

    /// Exports to a temporary file, which lasts only as long as the returned handle.
    async fn export_step(&self, resolution: Resolution) -> Result<File, Refusal> {
        let folder = tempfile::Builder::new()
            .prefix("brepress-")
            .tempdir()
            .map_err(step_failure)?;
        let model = self.model.clone();
        let settings = self.server.models.settings.clone();
        let job = self.server.models.export_queue.run(move || {
            let path = folder.path().join("model.step");
            model.select(&resolution)?.export(&path, &settings)?;
            // The folder is removed when the job ends, and the open file outlives it.
            Ok(File::open(path))
        });
        job.await?.map_err(step_failure)
    }

    /// Called for each chunk of a download, so that a token that ends also ends its downloads.
    fn check_token(&self) -> io::Result<()> {
        if let Some(tokens) = &self.server.tokens
            && let Some(token) = &self.token
            && tokens.grant(token).is_none()
        {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        Ok(())
    }
}

fn read_range(file: &File, range: Range<u64>) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; (range.end - range.start) as usize];
    platform::read_exact_at(file, &mut bytes, range.start)?;
    Ok(bytes)
}

fn step_failure(error: io::Error) -> Refusal {
    Refusal::Internal(format!("cannot write a STEP download: {error}"))
}
