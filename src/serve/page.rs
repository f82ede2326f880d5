//! The workbench's one page, with the examples in it.

use clap::ValueEnum;
use include_dir::{Dir, include_dir};
use serde_json::{Value, json};

use crate::report::html::Page;
use crate::rewrite::Strategy;
use crate::search::options::{InductionOrdering, Method, OrderingKind};

static EXAMPLES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/examples");

pub fn render() -> String {
    let examples = EXAMPLES.files().filter_map(|file| {
        let is_problem = matches!(file.path().extension()?.to_str()?, "trs" | "ari" | "xml" | "maude");
        is_problem.then_some(json!({ "name": file.path().to_str()?, "text": file.contents_utf8()? }))
    });
    let data = json!({
        "examples": examples.collect::<Vec<_>>(),
        "strategies": choices::<Strategy>(),
        "methods": choices::<Method>(),
        "inductions": choices::<InductionOrdering>(),
        "orderings": choices::<OrderingKind>(),
    });
    let page = Page {
        title: "rangifer workbench",
        style: include_str!("assets/workbench.css"),
        body: include_str!("assets/workbench.html"),
        data,
        scripts: &[
            include_str!("assets/client.js"),
            include_str!("assets/editor.js"),
            include_str!("assets/settings.js"),
            include_str!("assets/workbench.js"),
        ],
    };
    page.render()
}

/// The values of an option, with the words of the command line's help.
fn choices<T: ValueEnum>() -> Vec<Value> {
    let values = T::value_variants().iter().filter_map(T::to_possible_value);
    values
        .map(|value| json!({ "name": value.get_name(), "help": value.get_help().map(ToString::to_string) }))
        .collect()
}
