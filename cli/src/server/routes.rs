//! Resolves a request to the one model that its sender may have.
//!
//! | Server | A model's address |
//! |---|---|
//! | With tokens | `/s/TOKEN` |
//! | Of a folder | `/path/name.mra`, and `/` lists them |
//! | Of one file | `/name.mra`, or the root itself |
//!
//! `model_routes` answers for the rest of the path, below that address.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderName, Method, header};
use axum::response::{IntoResponse, Redirect, Response};

use crate::address::LINK_PREFIX;
use crate::paths::is_mra;
use crate::server::access::LiveTokens;
use crate::server::catalog::Catalog;
use crate::server::model_routes::GrantedModel;
use crate::server::pages::{self, Sizes};
use crate::server::refusal::Refusal;
use crate::server::request::{Encoding, path_segments};
use crate::server::state::Server;
use crate::text::format::printable;

const SECURITY_HEADERS: [(HeaderName, &str); 5] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; \
         frame-ancestors 'none'",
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

/// One handler takes all requests, so that none can get around its checks.
pub fn router(server: Server) -> Router {
    Router::new().fallback(handle).with_state(Arc::new(server))
}

async fn handle(State(server): State<Arc<Server>>, request: Request) -> Response {
    let result = route(&server, request).await;
    if let Err(Refusal::Internal(cause)) = &result
        && !server.quiet
    {
        eprintln!("{}", printable(cause));
    }
    (SECURITY_HEADERS, result).into_response()
}

async fn route(server: &Arc<Server>, request: Request) -> Result<Response, Refusal> {
    if !server.hosts.allow(request.headers()) {
        return Err(Refusal::WrongHost);
    }
    if ![Method::GET, Method::HEAD, Method::POST].contains(request.method()) {
        return Err(Refusal::WrongMethod);
    }
    let segments = path_segments(&request);
    let path: Vec<&str> = segments.iter().map(String::as_str).collect();
    match &server.tokens {
        Some(tokens) => route_link(server, tokens, &path, request).await,
        None => route_without_token(server, &path, request).await,
    }
}

async fn route_link(
    server: &Arc<Server>,
    tokens: &LiveTokens,
    path: &[&str],
    request: Request,
) -> Result<Response, Refusal> {
    // Every wrong address gets the same refusal, which tells nothing about what is served.
    let &[LINK_PREFIX, token, ref rest @ ..] = path else {
        return Err(Refusal::NoSuchLink);
    };
    let grant = tokens.grant(token).ok_or(Refusal::NoSuchLink)?;
    let Some(file) = server.catalog.find_by_path(&grant.model) else {
        let cause = format!(
            "a token names {}, which is not served",
            grant.model.display()
        );
        return Err(Refusal::Internal(cause));
    };
    let fingerprint = grant.fingerprint.as_deref();
    let model = server
        .models
        .open(&file, &grant.resolution, fingerprint)
        .await?;

    // The viewer's addresses are relative, so they need a slash after the token.
    if rest.is_empty() {
        return Ok(Redirect::temporary(&format!("./{token}/")).into_response());
    }
    let granted = GrantedModel {
        server: server.clone(),
        model,
        token: Some(token.to_owned()),
    };
    granted.respond(rest, request).await
}

async fn route_without_token(
    server: &Arc<Server>,
    path: &[&str],
    request: Request,
) -> Result<Response, Refusal> {
    if let Some((file, rest)) = find_model(&server.catalog, path) {
        let model = server.models.open(&file, &server.cap, None).await?;
        let granted = GrantedModel {
            server: server.clone(),
            model,
            token: None,
        };
        return granted.respond(rest, request).await;
    }
    match path {
        [""] => list_folder(server).await,
        // The list uses the viewer's style sheet.
        ["viewer", "app.css"] => pages::viewer_file("app.css", Encoding::accepted_by(&request)),
        _ => Err(Refusal::NotFound),
    }
}

/// The file that the start of a path names, and the rest of the path.
fn find_model<'a>(catalog: &Catalog, path: &'a [&'a str]) -> Option<(PathBuf, &'a [&'a str])> {
    // A folder's name may end in .mra too, so each such segment is tried in turn.
    for (index, segment) in path.iter().enumerate() {
        let (model_address, rest) = path.split_at(index + 1);
        if is_mra(Path::new(segment))
            && let Some(file) = catalog.find_by_url(model_address)
        {
            return Some((file, rest));
        }
    }
    Some((catalog.single_file()?, path))
}

async fn list_folder(server: &Arc<Server>) -> Result<Response, Refusal> {
    let for_job = server.clone();
    let queue = &server.models.quick_queue;
    let entries = queue.run(move || Ok(for_job.catalog.entries())).await?;
    // Under a cap, the sizes on disk would tell how much detail is withheld.
    let sizes = if server.cap.is_empty() {
        Sizes::Shown
    } else {
        Sizes::Hidden
    };
    Ok(pages::folder_list(&entries, sizes))
}
