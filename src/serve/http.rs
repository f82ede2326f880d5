//! One request and its response on a connection, within limits of size and time.
//!
//! `ureq_proto` knows the protocol and does no input or output, so the limits are ours to set.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use ureq_proto::http::{self, header};
use ureq_proto::server::state::{ProvideResponse, RecvRequest};
use ureq_proto::server::{RecvRequestResult, Reply, SendResponseResult};

use super::admission::admit;
use super::message::{Request, Response};

/// Cookies of other local servers come along, since cookies ignore the port.
const MAX_HEAD: usize = 64 << 10;

/// For a whole request, and for each write of its response.
const PATIENCE: Duration = Duration::from_secs(10);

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

pub fn exchange(stream: TcpStream, respond: impl FnOnce(&Request) -> Response) {
    let mut reply = new_reply();
    let response = match receive(Timed { stream: &stream, deadline: Instant::now() + PATIENCE }, &mut reply) {
        Ok(Some(request)) => respond(&request),
        Ok(None) => return,
        Err(refusal) => refusal,
    };
    // A client that has gone needs no answer. Unread input would reset the connection before a
    // refusal arrives, so it is read and dropped.
    if send(&stream, reply, &response).and_then(|()| stream.shutdown(Shutdown::Write)).is_ok() {
        let mut rest = Timed { stream: &stream, deadline: Instant::now() + Duration::from_secs(2) };
        let _ = io::copy(&mut rest, &mut io::sink());
    }
}

/// Answers without waiting for the request.
pub fn turn_away(stream: &TcpStream, refusal: &Response) {
    let _ = send(stream, new_reply(), refusal);
}

fn new_reply() -> Reply<RecvRequest> {
    Reply::new().expect("nothing has been read that could be wrong")
}

/// Gives `None` for a connection that a browser opened in advance and never used.
fn receive(mut input: impl Read, reply: &mut Reply<RecvRequest>) -> Result<Option<Request>, Response> {
    let incomplete = || Response::error(408, "the request is incomplete");
    let malformed = |error| Response::error(400, format!("malformed request: {error}"));
    let (mut bytes, mut chunk) = (Vec::new(), [0; 8192]);
    while bytes.len() < MAX_HEAD {
        match input.read(&mut chunk) {
            Ok(count @ 1..) => bytes.extend(&chunk[..count]),
            _ if bytes.is_empty() => return Ok(None),
            _ => return Err(incomplete()),
        }
        if let (start, Some(head)) = reply.try_request(&bytes).map_err(malformed)? {
            let mut body = vec![0; admit(&head)?];
            bytes[start..].chain(input).read_exact(&mut body).map_err(|_| incomplete())?;
            return Ok(Some(Request {
                method: head.method().to_string(),
                path: head.uri().path().into(),
                body,
            }));
        }
    }
    Err(Response::error(431, "the headers are too large"))
}

/// The reply, past whatever is left of the request: no connection carries a second one.
fn ready(mut reply: Reply<RecvRequest>) -> Reply<ProvideResponse> {
    if !reply.can_proceed() {
        // The framing of a response depends on its request. One that cannot be read counts as a GET.
        let _ = reply.try_request(b"GET / HTTP/1.1\r\n\r\n");
    }
    match reply.proceed().expect("a request has been read") {
        RecvRequestResult::Send100(reply) => reply.reject(),
        RecvRequestResult::RecvBody(reply) => reply.abandon(),
        RecvRequestResult::ProvideResponse(reply) => reply,
    }
}

fn head_of(response: &Response) -> http::Result<http::Response<()>> {
    let mut head = http::Response::builder()
        .status(response.status)
        .header(header::CONTENT_TYPE, format!("{}; charset=utf-8", response.media_type))
        .header(header::CONTENT_LENGTH, response.body.len())
        .header(header::CACHE_CONTROL, "no-store")
        .header(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
        .header(header::X_FRAME_OPTIONS, "DENY")
        .header("cross-origin-resource-policy", "same-origin")
        .header(header::CONNECTION, "close");
    if let Some(name) = response.download {
        head = head.header(header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\""));
    }
    head.body(())
}

fn send(mut stream: &TcpStream, reply: Reply<RecvRequest>, response: &Response) -> io::Result<()> {
    stream.set_write_timeout(Some(PATIENCE))?;
    stream.set_nodelay(true)?;
    let head = head_of(response).map_err(io::Error::other)?;
    let mut reply = ready(reply).provide(head).map_err(io::Error::other)?;
    let mut buffer = [0; 1024];
    while !reply.is_finished() {
        let length = reply.write(&mut buffer).map_err(io::Error::other)?;
        stream.write_all(&buffer[..length])?;
    }
    match reply.proceed() {
        SendResponseResult::SendBody(_) => stream.write_all(response.body.as_bytes()),
        SendResponseResult::Cleanup(_) => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use std::net::{Ipv4Addr, TcpListener};

    use super::*;

    /// The status of the refusal, if a client sends `start` and then keeps the connection open.
    fn after_stalling(start: &str) -> Option<u16> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let mut client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        client.write_all(start.as_bytes()).unwrap();
        let stream = listener.accept().unwrap().0;
        let rest = Timed { stream: &stream, deadline: Instant::now() + Duration::from_millis(20) };
        // The first byte comes before the deadline, however busy the machine is.
        receive((&stream).take(start.len().min(1) as u64).chain(rest), &mut new_reply())
            .err()
            .map(|it| it.status)
    }

    #[test]
    fn a_client_that_stalls_is_given_up() {
        assert_eq!(after_stalling(""), None);
        assert_eq!(after_stalling("GET / HTTP/1.1\r\nHost: loc"), Some(408));
        let head = "POST /read HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n";
        assert_eq!(after_stalling(&format!("{head}Content-Length: 2\r\n\r\n{{")), Some(408));
    }
}
