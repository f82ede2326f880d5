//! Which requests are answered, judged by their headers.

use ureq_proto::http::{Method, Request};

use super::message::{JSON, Response};

const MAX_BODY: usize = 2 << 20;

/// The length of the body of a request that may be answered.
///
/// A page of another site reaches the loopback interface through the user's browser, either under
/// its own host name or with its own origin. Any port passes, so that a forwarded one works.
pub fn admit(head: &Request<()>) -> Result<usize, Response> {
    let header = |name: &str| {
        let mut found = head.headers().get_all(name).iter();
        match (found.next(), found.next()) {
            (first, None) => {
                Ok(first.map(|header| String::from_utf8_lossy(header.as_bytes()).to_ascii_lowercase()))
            }
            _ => Err(Response::error(400, format!("the header {name} is repeated"))),
        }
    };
    let host = header("Host")?.unwrap_or_default();
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(&*host, |(name, _)| name);
    if !matches!(name, "localhost" | "127.0.0.1" | "[::1]") {
        return Err(Response::error(403, "the workbench answers only as localhost or 127.0.0.1"));
    }
    if header("Origin")?.is_some_and(|origin| origin != format!("http://{host}")) {
        return Err(Response::error(403, "the workbench answers only its own page"));
    }
    if head.method() == Method::POST && !header("Content-Type")?.is_some_and(|kind| kind.starts_with(JSON)) {
        return Err(Response::error(415, "the body must be application/json"));
    }
    if header("Transfer-Encoding")?.is_some() {
        return Err(Response::error(411, "the request needs a Content-Length"));
    }
    match header("Content-Length")?.map_or(Ok(0), |length| length.parse()) {
        Ok(length) if length <= MAX_BODY => Ok(length),
        Ok(_) => Err(Response::error(
            413,
            format!("the request is larger than {} MiB; use `rangifer prove` for it", MAX_BODY >> 20),
        )),
        Err(_) => Err(Response::error(400, "the Content-Length is no number")),
    }
}
