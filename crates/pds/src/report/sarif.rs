//! Findings in SARIF 2.1.0, which code hosts show beside the lines of a change.

use pds_program::{Finding, Frame};
use serde_json::{Value, json};

/// `problems` are the reasons why the search is incomplete. `path_of` finds a source file by the name that the compiler has for
/// it, and gives some file for a place that has none.
pub(super) fn log(
    protocols: &[String],
    findings: &[Finding],
    problems: &[String],
    path_of: &dyn Fn(Option<&str>) -> String,
) -> Value {
    let rule = |name: &String| json!({"id": name, "shortDescription": text(&format!("The program keeps to the protocol `{name}`."))});
    let result = |finding: &Finding| {
        let steps = finding.path().iter().map(|step| {
            let mut location = location(step.place(), path_of);
            location["message"] = text(step.note());
            json!({"location": location})
        });
        json!({
            "ruleId": finding.protocol(),
            "level": "error",
            "message": text(&[finding.message()].into_iter().chain(finding.note()).collect::<Vec<_>>().join(". ")),
            "locations": [location(finding.place(), path_of)],
            "codeFlows": [{"threadFlows": [{"locations": Vec::from_iter(steps)}]}],
        })
    };
    let notifications = problems.iter().map(|problem| json!({"level": "warning", "message": text(problem)}));
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "pds",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Vec::from_iter(std::collections::BTreeSet::from_iter(protocols).into_iter().map(rule)),
            }},
            "invocations": [{
                "executionSuccessful": problems.is_empty(),
                "toolExecutionNotifications": Vec::from_iter(notifications),
            }],
            "results": Vec::from_iter(findings.iter().map(result)),
        }],
    })
}

/// In a message, square brackets start a link and braces a placeholder. A name from the program must stay text.
fn text(message: &str) -> Value {
    let escaped = message.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({"text": escaped.replace('{', "{{").replace('}', "}}")})
}

fn location(place: &Frame, path_of: &dyn Fn(Option<&str>) -> String) -> Value {
    let physical = match place.location() {
        Some((file, line)) => {
            json!({"artifactLocation": {"uri": uri(&path_of(Some(file)))}, "region": {"startLine": line}})
        }
        None => json!({"artifactLocation": {"uri": uri(&path_of(None))}}),
    };
    json!({"physicalLocation": physical, "logicalLocations": [{"name": place.function(), "kind": "function"}]})
}

fn uri(path: &str) -> String {
    let encoded = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &String::from_iter(path.bytes().map(encoded))
}
