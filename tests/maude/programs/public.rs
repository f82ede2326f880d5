//! The public programs of `../shared/maude.tsv`, which lie in the folder `MAUDE_PROGRAMS`.

use std::path::Path;

use super::*;

/// Real programs compute towers of powers, so a term that does not return is only listed.
#[test]
#[ignore = "takes minutes"]
fn verdicts_on_public_programs_agree_with_maude() {
    let (Some(folder), Ok(list), false) = (
        std::env::var_os("MAUDE_PROGRAMS"),
        std::fs::read_to_string("../shared/maude.tsv"),
        judge::is_missing(),
    ) else {
        return eprintln!("skipped: MAUDE_PROGRAMS is not set, or there is no ../shared/maude.tsv");
    };
    let (wanted, mut tally) = (std::env::var("MAUDE_ROWS").unwrap_or_default(), Tally::default());
    let rows = list.lines().skip(1).filter(|row| wanted.split(',').any(|it| row.contains(it)));
    for (number, row) in (1..).zip(rows) {
        let cells: Vec<&str> = row.split('\t').collect();
        let source = Source::open(&Path::new(&folder).join(cells[0]).join(cells[1]), &Settings::default());
        match Subject::of(&source.unwrap(), Some(cells[2])) {
            Ok(subject) => with_deep_stack(|| {
                subject.judge(Terms::Data, timeout(), Random(setting("MAUDE_SEED", 1)), row, &mut tally);
            }),
            Err(cause) => tally.fault(format!("{cause} in {row}")),
        }
        if number % 20 == 0 {
            eprintln!("after {number} modules: {tally}");
        }
    }
    eprintln!("{tally}");
    assert_eq!(tally.faults, 0);
}
