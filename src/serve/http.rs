//! One request and its response on a connection, within limits of size and time.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::json;

/// Cookies of other local servers come along, since cookies ignore the port.
const MAX_HEAD: usize = 64 << 10;
const MAX_HEADERS: usize = 100;
const MAX_BODY: usize = 2 << 20;

/// For a whole request, and for each write of its response.
const PATIENCE: Duration = Duration::from_secs(10);

pub const JSON: &str = "application/json";

pub struct Request {
    pub method: String,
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

    pub fn send(&self, stream: &mut TcpStream) -> io::Result<()> {
        let Response { status, media_type, body, .. } = self;
        let reason = if *status < 400 { "OK" } else { "Refused" };
        let download =
            self.download.map(|name| format!("Content-Disposition: attachment; filename=\"{name}\"\r\n"));
        let head = format!(
            "HTTP/1.1 {status} {reason}\r\nContent-Type: {media_type}; charset=utf-8\r\nContent-Length: {}\r\n\
             {}Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\n\
             Cross-Origin-Resource-Policy: same-origin\r\nConnection: close\r\n\r\n",
            body.len(),
            download.unwrap_or_default()
        );
        stream.set_write_timeout(Some(PATIENCE))?;
        stream.set_nodelay(true)?;
        stream.write_all(head.as_bytes())?;
        stream.write_all(body.as_bytes())
    }
}

/// Reads until a deadline, however slowly the bytes come.
struct Timed<'a> {
    stream: &'a TcpStream,
    deadline: Instant,
}

impl Read for Timed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Once the deadline has passed, the time-out is zero, which is an error.
        self.stream.set_read_timeout(Some(self.deadline.saturating_duration_since(Instant::now())))?;
        self.stream.read(buffer)
    }
}

pub fn exchange(mut stream: TcpStream, respond: impl FnOnce(&Request) -> Response) {
    let response = match receive(Timed { stream: &stream, deadline: Instant::now() + PATIENCE }) {
        Ok(Some(request)) => respond(&request),
        Ok(None) => return,
        Err(refusal) => refusal,
    };
    // A client that has gone needs no answer. Unread input would reset the connection before a
    // refusal arrives, so it is read and dropped.
    if response.send(&mut stream).and_then(|()| stream.shutdown(Shutdown::Write)).is_ok() {
        let mut rest = Timed { stream: &stream, deadline: Instant::now() + Duration::from_secs(2) };
        let _ = io::copy(&mut rest, &mut io::sink());
    }
}

/// Gives `None` for a connection that a browser opened in advance and never used.
fn receive(mut input: impl Read) -> Result<Option<Request>, Response> {
    let incomplete = || Response::error(408, "the request is incomplete");
    let (mut bytes, mut chunk) = (Vec::new(), [0; 8192]);
    while bytes.len() < MAX_HEAD {
        match input.read(&mut chunk) {
            Ok(count @ 1..) => bytes.extend(&chunk[..count]),
            _ if bytes.is_empty() => return Ok(None),
            _ => return Err(incomplete()),
        }
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut head = httparse::Request::new(&mut headers);
        let parsed = head
            .parse(&bytes)
            .map_err(|error| Response::error(400, format!("malformed request: {error}")))?;
        if let httparse::Status::Complete(start) = parsed {
            let mut body = vec![0; admit(&head)?];
            bytes[start..].chain(input).read_exact(&mut body).map_err(|_| incomplete())?;
            let (method, path) =
                (head.method.unwrap_or_default().into(), head.path.unwrap_or_default().into());
            return Ok(Some(Request { method, path, body }));
        }
    }
    Err(Response::error(431, "the headers are too large"))
}

/// The length of the body of a request that may be answered.
///
/// A page of another site reaches the loopback interface through the user's browser, either under
/// its own host name or with its own origin. Any port passes, so that a forwarded one works.
fn admit(head: &httparse::Request<'_, '_>) -> Result<usize, Response> {
    let header = |name: &str| {
        let mut found = head.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
        match (found.next(), found.next()) {
            (first, None) => {
                Ok(first.map(|header| String::from_utf8_lossy(header.value).to_ascii_lowercase()))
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
    if head.method == Some("POST") && !header("Content-Type")?.is_some_and(|kind| kind.starts_with(JSON)) {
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
