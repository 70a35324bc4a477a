//! What each address leads to. `docs/sharing.md` lists them.
//!
//! A request is first resolved to the one model that its sender may have. All answers are made from
//! that model alone, so no route can reach withheld detail.

use std::io;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderName, Method, header};
use axum::response::{IntoResponse, Redirect, Response};
use brepress_engine::{Detail, Error, Model, Resolution, display};
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::access::{Hosts, Tokens};
use super::answer::{self, Answer, BINARY, Refusal, takes_gzip, text_of};
use super::library::Library;
use super::{LINK_PREFIX, MODEL_FILE, REQUEST_PATIENCE, pages};
use crate::commands::is_mra;
use crate::tables::printable;

const MAX_BODY_BYTES: usize = 256 << 10;
const JSON: &str = "application/json";

const ON_EVERY_ANSWER: [(HeaderName, &str); 5] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    // The address may hold a token.
    (header::REFERRER_POLICY, "no-referrer"),
    (header::CACHE_CONTROL, "private, no-cache"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (
        HeaderName::from_static("cross-origin-resource-policy"),
        "same-origin",
    ),
];

pub struct Server {
    pub hosts: Hosts,
    pub tokens: Option<Tokens>,
    /// Resolution flags for everyone, where there are no tokens.
    pub cap: Vec<String>,
    pub library: Library,
    pub quiet: bool,
}

/// The model that a request may have.
struct Visit {
    server: Arc<Server>,
    model: Arc<Model>,
    token: Option<String>,
}

/// The viewer's present resolution.
#[derive(Deserialize)]
struct Shown {
    level: usize,
    /// Instances by their positions from the root down, each full or else coarse.
    exceptions: Vec<(Vec<usize>, bool)>,
}

pub fn router(server: Server) -> Router {
    Router::new().fallback(handle).with_state(Arc::new(server))
}

async fn handle(State(server): State<Arc<Server>>, request: Request) -> Response {
    let answer = route(&server, request).await;
    if let (Err(Refusal::Failed(cause)), false) = (&answer, server.quiet) {
        eprintln!("{}", printable(cause));
    }
    (ON_EVERY_ANSWER, answer).into_response()
}

async fn route(server: &Arc<Server>, request: Request) -> Answer {
    if !server.hosts.allow(request.headers()) {
        return Err(Refusal::WrongHost);
    }
    if ![Method::GET, Method::HEAD, Method::POST].contains(request.method()) {
        return Err(Refusal::WrongMethod);
    }
    let decoded = |segment| percent_decode_str(segment).decode_utf8_lossy().into_owned();
    let path: Vec<_> = request
        .uri()
        .path()
        .split('/')
        .skip(1)
        .map(decoded)
        .collect();
    let (library, visit) = (&server.library, |model, token| Visit {
        server: server.clone(),
        model,
        token,
    });

    if let Some(tokens) = &server.tokens {
        let [prefix, token, rest @ ..] = &path[..] else {
            return Err(Refusal::NoSuchLink);
        };
        let grant = tokens
            .grant(token)
            .filter(|_| prefix == LINK_PREFIX)
            .ok_or(Refusal::NoSuchLink)?;
        let outside = || {
            Refusal::Failed(format!(
                "a token names {}, which is not served",
                grant.model.display()
            ))
        };
        let file = library.find(&grant.model).ok_or_else(outside)?;
        let model = match &grant.fingerprint {
            Some(fingerprint) => library.pinned(file, &grant.resolution, fingerprint).await?,
            None => library.model(file, &grant.resolution).await?,
        };
        if rest.is_empty() {
            return Ok(Redirect::temporary(&format!("./{token}/")).into_response());
        }
        return visit(model, Some(token.clone()))
            .answer(rest, request)
            .await;
    }
    let mut ends = (1..=path.len()).filter(|&end| is_mra(path[end - 1].as_ref()));
    let named = ends.find_map(|end| Some((library.named(&path[..end])?, end)));
    if let Some((file, end)) = named.or(library.only_file().map(|file| (file, 0))) {
        return visit(library.model(file, &server.cap).await?, None)
            .answer(&path[end..], request)
            .await;
    }
    match &path.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [""] => {
            let owner = server.clone();
            let models = library.quick.run(move || Ok(owner.library.list())).await?;
            Ok(pages::list(&models, server.cap.is_empty()).into_response())
        }
        ["viewer", "app.css"] => pages::file("app.css", takes_gzip(request.headers())),
        _ => Err(Refusal::NotFound),
    }
}

impl Visit {
    async fn answer(self, rest: &[String], request: Request) -> Answer {
        let (gzip, is_post) = (
            takes_gzip(request.headers()),
            request.method() == Method::POST,
        );
        let json = |value: serde_json::Value| Ok(value.to_string().into_bytes());
        match (
            is_post,
            &rest.iter().map(String::as_str).collect::<Vec<_>>()[..],
        ) {
            (false, [] | [MODEL_FILE]) => Ok(self.file(request.headers())),
            (false, [""]) => pages::file("index.html", gzip),
            (false, ["viewer", "tree"]) => {
                self.made(JSON, gzip, move |model| json(display::tree(model)))
                    .await
            }
            (false, ["viewer", "levels"]) => {
                self.made(JSON, gzip, move |model| json(display::levels(model)))
                    .await
            }
            (false, ["viewer", "coarsest"]) => self.made(BINARY, gzip, display::coarsest).await,
            (false, ["viewer", name]) => pages::file(name, gzip),
            (true, ["viewer", "meshes"]) => {
                let wants: Vec<_> = body(request).await?;
                self.made(BINARY, gzip, move |model| display::meshes(model, &wants))
                    .await
            }
            (true, ["viewer", "feature"]) => {
                let (part, index) = body(request).await?;
                self.made(BINARY, gzip, move |model| {
                    display::feature(model, part, index)
                })
                .await
            }
            (true, ["viewer", "step"]) => self.step(body(request).await?).await,
            _ => Err(Refusal::NotFound),
        }
    }

    async fn made(
        self,
        content_type: &'static str,
        gzip: bool,
        make: impl FnOnce(&Model) -> Result<Vec<u8>, Error> + Send + 'static,
    ) -> Answer {
        let model = self.model;
        self.server
            .library
            .quick
            .run(move || Ok(answer::compressed(content_type, make(&model)?, gzip)))
            .await
    }

    /// A token that ends also ends its downloads.
    fn is_still_allowed(&self) -> io::Result<()> {
        let pair = self.server.tokens.as_ref().zip(self.token.as_ref());
        let allowed = pair.is_none_or(|(tokens, token)| tokens.grant(token).is_some());
        allowed
            .then_some(())
            .ok_or_else(|| io::ErrorKind::PermissionDenied.into())
    }

    fn file(self, headers: &HeaderMap) -> Response {
        let (length, fingerprint) = (self.model.size(), self.model.fingerprint());
        answer::ranged(headers, (length, &fingerprint), move |range| {
            self.is_still_allowed()?;
            self.model.read(range).map_err(io::Error::other)
        })
    }

    async fn step(self, shown: Shown) -> Answer {
        let whole = Resolution::new(Detail::Level(shown.level)).or_finest();
        let resolution = shown
            .exceptions
            .into_iter()
            .fold(whole, |all, (path, full)| all.single(path, full));
        let failed =
            |error: io::Error| Refusal::Failed(format!("cannot write a STEP download: {error}"));
        let folder = tempfile::Builder::new()
            .prefix("brepress-")
            .tempdir()
            .map_err(failed)?;
        let (model, settings) = (self.model.clone(), self.server.library.settings.clone());
        let export = move || {
            let path = folder.path().join("model.step");
            // The open file outlives its folder.
            model
                .select(&resolution)?
                .export(&path, &settings)
                .map(|()| std::fs::File::open(path))
        };
        let file = self
            .server
            .library
            .kernel
            .run(export)
            .await?
            .map_err(failed)?;
        Ok(answer::streamed(
            "model/step",
            0..file.metadata().map_err(failed)?.len(),
            move |range| {
                self.is_still_allowed()?;
                let mut bytes = vec![0; (range.end - range.start) as usize];
                file.read_exact_at(&mut bytes, range.start).map(|()| bytes)
            },
        ))
    }
}

async fn body<T: DeserializeOwned>(request: Request) -> Result<T, Refusal> {
    // A page elsewhere cannot send this type without asking first, so it cannot set the server to work.
    if text_of(request.headers(), header::CONTENT_TYPE) != Some(JSON) {
        return Err(Refusal::BadRequest(format!("the request must be {JSON}")));
    }
    let bytes = tokio::time::timeout(
        REQUEST_PATIENCE,
        axum::body::to_bytes(request.into_body(), MAX_BODY_BYTES),
    )
    .await;
    let bytes = bytes.ok().and_then(Result::ok).ok_or(Refusal::TooLarge)?;
    serde_json::from_slice(&bytes).map_err(|error| Refusal::BadRequest(error.to_string()))
}
