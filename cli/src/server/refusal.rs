//! The ways in which a request can fail, and what its sender is told.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use brepress_engine::Error;

/// Its `Display` is for the server's owner. The client gets the same text, except for `Internal`.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    BadRequest(String),
    #[error("this server is not known by that name; its owner can add it with --allow-host")]
    WrongHost,
    #[error("that method does not apply here")]
    WrongMethod,
    #[error("the request is too large or too slow")]
    TooLarge,
    #[error("there is no model at that address")]
    NotFound,
    #[error("that link is unknown, has expired or was revoked")]
    NoSuchLink,
    #[error("the model has changed since that link was made; ask for a new one")]
    Outdated,
    #[error("the server is busy; try again shortly")]
    Busy,
    /// The cause may name files on the server, so only its owner is told.
    #[error("{0}")]
    Internal(String),
}

impl Refusal {
    fn status(&self) -> StatusCode {
        match self {
            Self::BadRequest(_) => StatusCode::BAD_REQUEST,
            Self::WrongHost => StatusCode::FORBIDDEN,
            Self::WrongMethod => StatusCode::METHOD_NOT_ALLOWED,
            Self::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Self::NotFound | Self::NoSuchLink => StatusCode::NOT_FOUND,
            Self::Outdated => StatusCode::GONE,
            Self::Busy => StatusCode::SERVICE_UNAVAILABLE,
            Self::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error {
            Error::Request(cause) => Self::BadRequest(cause),
            other => Self::Internal(other.to_string()),
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let text = match &self {
            Self::Internal(_) => "the server could not do that; its log says why\n".to_owned(),
            public => format!("{public}\n"),
        };
        (self.status(), text).into_response()
    }
}
