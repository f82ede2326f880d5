//! Findings in SARIF 2.1.0, which code hosts show beside the lines.

use std::fmt::Write;

use serde_json::{Value, json};

use super::finding::{Fault, Finding};
use crate::kernel::Verdict;

/// The id, the level and the description of the rule for a NO, and of that for a MAYBE.
const RULES: [(&str, &str, &str); 2] = [
    ("nontermination", "error", "Maude's red does not return on a call of this function."),
    ("unproved-termination", "warning", "This function is not shown to terminate."),
];

pub fn document(findings: &[Finding], faults: &[Fault]) -> Value {
    let rules = RULES.map(|(id, level, text)| {
        json!({ "id": id, "shortDescription": { "text": text }, "defaultConfiguration": { "level": level } })
    });
    let notification = |fault: &Fault| json!({ "level": "error", "message": message(&fault.message), "locations": [location(&fault.file, fault.line)] });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "rangifer", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{
                "executionSuccessful": faults.is_empty(),
                "toolExecutionNotifications": faults.iter().map(notification).collect::<Vec<_>>(),
            }],
            "results": findings.iter().filter(|it| it.verdict != Verdict::Yes).map(result).collect::<Vec<_>>(),
        }],
    })
}

fn result(finding: &Finding) -> Value {
    let index = usize::from(finding.verdict != Verdict::No);
    let command = finding.command().map(|command| format!("To see it, give Maude: {command}"));
    let hints = finding.hints.iter().map(|hint| format!("Hint: {hint}."));
    let text: Vec<String> =
        [format!("{}.", finding.message)].into_iter().chain(command).chain(hints).collect();
    let mut at = location(&finding.file, finding.line);
    let name = format!("{}.{}", finding.module, finding.operator);
    at["logicalLocations"] =
        json!([{ "name": finding.operator, "fullyQualifiedName": name, "kind": "function" }]);
    let related = finding.labels.iter().enumerate().skip(1).map(|(id, label)| {
        let mut related = location(&label.file, label.line);
        (related["id"], related["message"]) = (json!(id), message(&label.text));
        related
    });
    json!({
        "ruleId": RULES[index].0,
        "ruleIndex": index,
        "level": RULES[index].1,
        "message": message(&text.join("\n")),
        "locations": [at],
        "relatedLocations": related.collect::<Vec<_>>(),
        "properties": {
            "module": finding.module, "operator": finding.operator,
            "verdict": finding.verdict, "witness": finding.witness,
        },
    })
}

/// A term such as `[a](1)` must not be taken for a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (") })
}

/// Line 0 is the whole file.
fn location(file: &str, line: usize) -> Value {
    let mut uri = String::from(if file.starts_with('/') { "file://" } else { "" });
    for byte in file.trim_start_matches("./").bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    let mut place = json!({ "artifactLocation": { "uri": uri } });
    if line > 0 {
        place["region"] = json!({ "startLine": line });
    }
    json!({ "physicalLocation": place })
}
