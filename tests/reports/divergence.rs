//! A NO without a loop, from the search to `check`.

use super::*;

#[test]
fn the_reason_is_shown_and_replays() {
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("certificate.json");
    for (name, phrases) in [
        ("recurrence.trs", ["Recurrence", "above(s^n[x1], s^n[x2]) →* above(x1, x2)", "by the hypothesis"]),
        ("language.trs", ["Language", "power(q", "Rule 2 is safe in"]),
    ] {
        let report = prove(fixture(name), &["--certificate", certificate.to_str().unwrap()]);
        assert!(report.starts_with("NO"), "{report}");
        assert_says(&report, &phrases);
        for format in ["json", "html", "dot", "latex"] {
            let checked = succeeded(
                rangifer().arg("check").arg(fixture(name)).arg(&certificate).args(["--format", format]),
            );
            assert_says(&checked, &[phrases[0], "diverges"]);
        }
    }
}
