//! The workbench's server: what it answers, and what it refuses.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use super::*;

struct Server {
    child: Child,
    /// `127.0.0.1:PORT`.
    host: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Server {
    fn start() -> Server {
        let mut command = rangifer();
        command.args(["serve", "--port", "0"]).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = Server { child: command.spawn().unwrap(), host: String::new() };
        let mut line = String::new();
        BufReader::new(server.child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        server.host = line.split('/').nth(2).unwrap().into();
        assert!(server.host.starts_with("127.0.0.1:"), "{line}");
        server
    }

    /// The whole response.
    fn exchange(&self, request: &str) -> String {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        response
    }

    fn send(&self, request: &str) -> (u16, String) {
        let response = self.exchange(request);
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.into())
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.send(&format!("GET {path} HTTP/1.1\r\nHost: {}\r\n\r\n", self.host))
    }

    fn post_with(&self, path: &str, headers: &str, body: &str) -> (u16, String) {
        let (host, length) = (&self.host, body.len());
        self.send(&format!(
            "POST {path} HTTP/1.1\r\nHost: {host}\r\n{headers}Content-Length: {length}\r\n\r\n{body}"
        ))
    }

    fn post(&self, path: &str, body: Value) -> (u16, Value) {
        let (status, answer) = self.post_with(path, JSON, &body.to_string());
        (status, serde_json::from_str(&answer).unwrap())
    }

    /// The address of a new proof.
    fn begin(&self, task: Value) -> String {
        let (status, answer) = self.post("/proofs", task);
        assert_eq!(status, 201, "{answer}");
        format!("/proofs/{}", answer["id"].as_str().unwrap())
    }

    /// The first state of a proof that is not progress.
    fn finish(&self, proof: &str) -> Value {
        let mut states = (0..1000).map(|_| serde_json::from_str::<Value>(&self.get(proof).1).unwrap());
        states.find(|state| state.get("symbols").is_none()).unwrap()
    }
}

const JSON: &str = "Content-Type: application/json\r\n";
const SMALL: &str = "(VAR x) (RULES f(s(x)) -> f(x))";

#[test]
fn a_proof_can_be_downloaded_and_its_certificate_checks() {
    let server = Server::start();
    let proof = server.begin(json!({ "problem": SMALL }));
    assert_eq!(server.finish(&proof)["report"]["verdict"], "YES");
    let starts =
        [("txt", "YES\n"), ("json", "{"), ("html", "<!DOCTYPE"), ("dot", "digraph"), ("tex", "\\document")];
    for (extension, start) in starts {
        assert!(server.get(&format!("{proof}/proof.{extension}")).1.starts_with(start), "{extension}");
    }
    let folder = tempfile::tempdir().unwrap();
    let certificate = write(folder.path(), "proof.json", &server.get(&format!("{proof}/certificate.json")).1);
    succeeded(rangifer().arg("check").arg(write(folder.path(), "small.trs", SMALL)).arg(certificate));
}

#[test]
fn a_foreign_host_or_origin_is_refused() {
    let server = Server::start();
    let with_host = |host: &str| server.send(&format!("GET / HTTP/1.1\r\n{host}\r\n")).0;
    assert_eq!(with_host("Host: localhost:9000\r\n"), 200);
    for host in ["Host: other.example\r\n", "Host: localhost.other.example:80\r\n", ""] {
        assert_eq!(with_host(host), 403, "{host}");
    }
    let task = json!({ "problem": SMALL }).to_string();
    let with_origin =
        |origin: &str| server.post_with("/read", &format!("{JSON}Origin: {origin}\r\n"), &task).0;
    assert_eq!(with_origin(&format!("http://{}", server.host)), 200);
    for origin in ["http://other.example", "http://127.0.0.1:1", "null"] {
        assert_eq!(with_origin(origin), 403, "{origin}");
    }
    assert_eq!(server.post_with("/read", "Content-Type: text/plain\r\n", &task).0, 415);
}

#[test]
fn large_and_malformed_requests_are_refused_and_the_server_goes_on() {
    let server = Server::start();
    assert_eq!(server.post("/proofs", json!({ "problem": " ".repeat(3 << 20) })).0, 413);
    assert_eq!(server.post_with("/proofs", &format!("Cookie: {}\r\n", "a".repeat(100_000)), "").0, 431);
    assert_eq!(server.post_with("/proofs", JSON, "{").0, 400);
    assert_eq!(server.send("no request\r\n\r\n").0, 400);
    assert_eq!(server.post("/proofs", json!({ "problem": SMALL, "timeout": 1e300 })).0, 422);
    let (status, answer) = server.post("/proofs", json!({ "problem": "(RULES\n  f(a -> b)" }));
    assert_eq!((status, &answer["line"]), (422, &json!(2)));
    let proof = server.begin(json!({ "problem": SMALL, "guidance": { "precedence": ["f > nothing"] } }));
    assert_says(server.finish(&proof)["error"].as_str().unwrap(), &["`nothing` is not a symbol"]);
}

#[test]
fn a_request_must_say_its_host_and_its_length_once() {
    let server = Server::start();
    let with = |headers: &str| {
        server.send(&format!("POST /cancel HTTP/1.1\r\nHost: localhost\r\n{JSON}{headers}\r\n")).0
    };
    assert_eq!(with("Content-Length: 0\r\n"), 200);
    assert_eq!(with("Transfer-Encoding: chunked\r\n"), 411);
    assert_eq!(with("Expect: 100-continue\r\nContent-Length: 3000000\r\n"), 413);
    let many = "Accept: text/html\r\n".repeat(200);
    for headers in ["Host: localhost\r\n", "Content-Length: x\r\n", &"Content-Length: 0\r\n".repeat(2), &many]
    {
        assert_eq!(with(headers), 400, "{headers}");
    }
}

#[test]
fn every_response_keeps_other_pages_from_using_it() {
    let server = Server::start();
    for request in ["GET /?a=b HTTP/1.0\r\nHost: localhost\r\n\r\n", "no request\r\n\r\n"] {
        let response = server.exchange(request);
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        let length = format!("content-length: {} ", body.len());
        let guards =
            ["no-store", "nosniff", "x-frame-options: deny", "resource-policy: same-origin", &length];
        assert_says(&head.to_lowercase(), &guards);
    }
    assert_eq!(server.get("/?a=b").0, 200);
    assert_eq!(server.send("HEAD / HTTP/1.1\r\nHost: localhost\r\n\r\n"), (404, String::new()));
}

#[test]
fn a_connection_too_many_is_turned_away() {
    let server = Server::start();
    let _idle: Vec<_> = (0..32).map(|_| TcpStream::connect(&server.host).unwrap()).collect();
    assert_eq!(server.send("").0, 503);
}

#[test]
fn no_request_reaches_a_file() {
    let server = Server::start();
    for path in ["/Cargo.toml", "/examples/plus.trs", "/proofs/../Cargo.toml"] {
        assert_eq!(server.get(path).0, 404, "{path}");
    }
    assert_eq!(server.post("/proofs", json!({ "problem": SMALL, "dump_smt": "queries" })).0, 400);
    assert_eq!(server.post("/read", json!({ "problem": "examples/plus.trs" })).0, 422);
}

#[test]
fn one_proof_runs_at_a_time_until_it_is_cancelled() {
    let server = Server::start();
    let hard = server.begin(json!({ "problem": include_str!("problems/collatz.trs"), "timeout": 600 }));
    assert_eq!(server.post("/proofs", json!({ "problem": SMALL })).0, 429);
    assert_eq!(server.post(&format!("{hard}/cancel"), json!({})).0, 200);
    assert_eq!(server.finish(&hard)["report"]["reason"], "the search was cancelled");
    assert_eq!(server.get(&format!("{hard}/certificate.json")).0, 404);
    assert_eq!(server.finish(&server.begin(json!({ "problem": SMALL })))["report"]["verdict"], "YES");
}

#[test]
fn a_port_in_use_is_a_usage_error() {
    let server = Server::start();
    let output =
        rangifer().args(["serve", "--port", server.host.split(':').nth(1).unwrap()]).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_says(&String::from_utf8_lossy(&output.stderr), &["choose another with --port"]);
}
