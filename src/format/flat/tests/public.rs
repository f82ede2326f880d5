//! The public programs of `../shared/maude.tsv`, which lie in the folder `MAUDE_PROGRAMS`.

use super::*;

#[test]
fn the_public_programs_are_read() {
    need_maude!();
    let (Some(folder), Ok(list)) =
        (std::env::var_os("MAUDE_PROGRAMS"), std::fs::read_to_string("../shared/maude.tsv"))
    else {
        return eprintln!("skipped: MAUDE_PROGRAMS is not set, or there is no ../shared/maude.tsv");
    };
    for row in list.lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let path = Path::new(&folder).join(cells[0]).join(cells[1]);
        let (program, _) =
            Source::open(&path, &Settings::default()).unwrap().program(Some(cells[2])).unwrap();
        assert_eq!(program.unsupported, [""; 0], "{row}");
    }
}
