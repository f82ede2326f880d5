//! Requests and responses, as the routes see them.

use serde::Serialize;
use serde_json::json;

pub const JSON: &str = "application/json";

pub struct Request {
    pub method: String,
    /// Without the query.
    pub path: String,
    pub body: Vec<u8>,
}

pub struct Response {
    pub status: u16,
    pub media_type: &'static str,
    /// The name under which a browser saves the body.
    pub download: Option<&'static str>,
    pub body: String,
}

impl Response {
    pub fn new(media_type: &'static str, body: String) -> Response {
        Response { status: 200, media_type, download: None, body }
    }

    pub fn json(status: u16, value: &impl Serialize) -> Response {
        let body = serde_json::to_string(value).expect("all keys are strings");
        Response { status, ..Response::new(JSON, body) }
    }

    pub fn error(status: u16, cause: impl ToString) -> Response {
        Response::json(status, &json!({ "error": cause.to_string() }))
    }
}
