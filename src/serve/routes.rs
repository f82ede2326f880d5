//! The addresses of the workbench. None of them leads to a file.

use std::time::Duration;

use serde_json::json;

use super::jobs::{Job, Jobs, Refusal};
use super::message::{JSON, Request, Response};
use super::page;
use super::task::Task;
use crate::report::{Format, Input};
use crate::search::ProveError;

/// How long a question about a running proof waits for its end. This paces the page.
const POLL: Duration = Duration::from_millis(150);

/// How long a cancel waits, so that the next proof is not refused.
const CANCEL: Duration = Duration::from_secs(2);

/// Each download with its media type, and its format unless it is the certificate.
const DOWNLOADS: [(&str, &str, Option<Format>); 6] = [
    ("proof.txt", "text/plain", Some(Format::Text)),
    ("proof.json", JSON, Some(Format::Json)),
    ("proof.html", "text/html", Some(Format::Html)),
    ("proof.dot", "text/vnd.graphviz", Some(Format::Dot)),
    ("proof.tex", "application/x-tex", Some(Format::Latex)),
    ("certificate.json", JSON, None),
];

pub fn respond(jobs: &Jobs, request: &Request) -> Response {
    let segments: Vec<&str> = request.path.split('/').skip(1).collect();
    let job =
        |id| jobs.find(id).ok_or_else(|| Response::error(404, "this proof is no longer kept; prove again"));
    let response = match (request.method.as_str(), segments.as_slice()) {
        ("GET", [""]) => Ok(Response::new("text/html", page::render())),
        ("POST", ["read"]) => read(&request.body),
        ("POST", ["proofs"]) => start(jobs, &request.body),
        ("POST", ["cancel"]) => Ok(cancel(jobs.latest().as_deref())),
        ("POST", ["proofs", id, "cancel"]) => job(id).map(|job| cancel(Some(&job))),
        ("GET", ["proofs", id]) => job(id).map(|job| state(&job)),
        ("GET", ["proofs", id, name]) => job(id).and_then(|job| download(&job, name)),
        _ => Err(Response::error(404, "there is nothing at this address")),
    };
    response.unwrap_or_else(|refusal| refusal)
}

fn read(body: &[u8]) -> Result<Response, Response> {
    let parsed = Task::from_json(body)?.read()?;
    let (rules, strategy) = (parsed.problem.rules.len(), parsed.problem.strategy_or(None));
    let mut answer = json!({ "rules": rules, "strategy": strategy, "warnings": parsed.warnings });
    if let Some(program) = &parsed.problem.program {
        let statements = program.statements.iter().filter(|statement| statement.place.is_some()).count();
        answer["module"] = json!({ "name": program.name, "statements": statements });
    }
    Ok(Response::json(200, &answer))
}

fn start(jobs: &Jobs, body: &[u8]) -> Result<Response, Response> {
    let task = Task::from_json(body)?;
    match jobs.start(task.read()?.problem, task.options()?) {
        Ok(job) => Ok(Response::json(201, &json!({ "id": job.id }))),
        Err(Refusal::Busy) => {
            Err(Response::error(429, "another proof is running, and only one runs at a time"))
        }
        Err(Refusal::NoThread(error)) => Err(Response::error(503, format!("cannot start a thread: {error}"))),
    }
}

fn cancel(job: Option<&Job>) -> Response {
    if let Some(job) = job {
        job.cancel.cancel();
        job.wait(CANCEL);
    }
    Response::json(200, &json!({}))
}

fn state(job: &Job) -> Response {
    match job.wait(POLL).as_deref() {
        None => {
            let (seconds, symbols) = (job.started.elapsed().as_secs_f64(), job.progress.symbols());
            Response::json(200, &json!({ "seconds": seconds, "symbols": symbols }))
        }
        Some(Ok(outcome)) => {
            Response::new(JSON, format!("{{\"report\":{}}}", Input::default().view(&job.problem, outcome)))
        }
        Some(Err(ProveError::Input(cause))) => Response::error(422, cause),
        Some(Err(ProveError::Internal(cause))) => Response::error(500, format!("internal error: {cause}")),
    }
}

fn download(job: &Job, name: &str) -> Result<Response, Response> {
    let missing = |cause| Response::error(404, cause);
    let found = DOWNLOADS.into_iter().find(|download| download.0 == name);
    let (name, media_type, format) = found.ok_or_else(|| missing("there is no such download"))?;
    let ending = job.wait(Duration::ZERO);
    let Some(Ok(outcome)) = ending.as_deref() else { return Err(missing("the proof has no result")) };
    let body = match format {
        Some(format) => Input::default().render(&job.problem, outcome, format),
        None => outcome.certificate().ok_or_else(|| missing("a MAYBE has no certificate"))?.to_json(),
    };
    Ok(Response { download: Some(name), ..Response::new(media_type, body) })
}
