//! A `maude` that is missing, hangs, crashes or talks nonsense.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::*;

const TEXT: &str = "\nfmod M is sort S . endfm";

/// Notes its own id, and hangs.
const HANG: &str = r#"echo $$ > "$HERE/new"; mv "$HERE/new" "$HERE/pid"; exec sleep 600"#;

fn failure(settings: &Settings) -> Failure {
    source_with(TEXT, settings).and_then(|source| source.program(None)).unwrap_err()
}

fn wait_until(condition: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !condition() {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Waits until the process whose id a mock has noted is gone, or is a zombie.
fn wait_for_end(folder: &TempDir) {
    let pid = std::fs::read_to_string(folder.path().join("pid")).unwrap();
    wait_until(|| {
        std::fs::read_to_string(format!("/proc/{}/stat", pid.trim())).map_or(true, |it| it.contains(") Z"))
    });
}

#[test]
fn a_missing_maude_is_told_apart() {
    let folder = TempDir::new().unwrap();
    for program in [folder.path().join("maude"), folder.path().into(), "no-such-maude".into()] {
        let Failure::NoMaude(error) = failure(&Settings { program, ..Settings::default() }) else { panic!() };
        assert!(error.cause().contains("install Maude"));
    }
}

#[test]
fn a_crash_and_nonsense_are_errors_at_the_module() {
    let skip_marks = r#"sed -n 's/^rangifer-section-/Warning: line 1: skipped unexpected token: &/p; s/^red .*/result X: f(a,/p'"#;
    let mocks = [
        (
            "echo 'Fatal error: no luck'; echo more; kill -SEGV $$",
            "(signal: 11 (SIGSEGV)), after printing `Fatal error: no luck`",
        ),
        ("exit 3", "stopped before it had read `M` (exit status: 3)"),
        (skip_marks, "Maude's answer for `M` cannot be used: a malformed term"),
    ];
    for (body, cause) in mocks {
        let folder = TempDir::new().unwrap();
        let Failure::Maude(error) = failure(&mock(&folder, body)) else { panic!("{body}") };
        assert!(error.line() == 2 && error.cause().contains(cause), "{error}");
    }
}

#[test]
fn a_maude_that_hangs_meets_the_deadline() {
    let folder = TempDir::new().unwrap();
    let settings = Settings { deadline: Instant::now() + Duration::from_millis(300), ..mock(&folder, HANG) };
    // The mock reads nothing, and this is more than a socket holds.
    let text = format!("fmod M is {} endfm", "sort S .\n".repeat(100_000));
    let Err(Failure::Limit(error)) = source_with(&text, &settings).unwrap().program(None) else { panic!() };
    assert_eq!(error.cause(), "Maude did not read `M` within the time limit");
}

#[test]
fn cancelling_ends_maude_and_what_it_has_started() {
    let folder = TempDir::new().unwrap();
    let pid = folder.path().join("pid");
    let wrapper = mock(&folder, r#"sleep 600 & echo $! > "$HERE/new"; mv "$HERE/new" "$HERE/pid"; wait"#);
    let Failure::Limit(error) =
        failure(&Settings { is_cancelled: Arc::new(move || pid.exists()), ..wrapper })
    else {
        panic!()
    };
    assert_eq!(error.cause(), "reading `M` was cancelled");
    wait_for_end(&folder);
}

#[test]
fn memory_is_limited() {
    let folder = TempDir::new().unwrap();
    let Failure::Limit(error) = failure(&Settings {
        memory_limit: 64 << 20,
        ..mock(&folder, "exec yes 'an endless answer, line after line'")
    }) else {
        panic!()
    };
    assert_eq!(error.cause(), "Maude did not read `M` within the memory limit of 64 MB");
    need_maude!();
    for megabytes in [4, 14] {
        let failure = failure(&Settings { memory_limit: megabytes << 20, ..Settings::default() });
        assert!(matches!(failure, Failure::Limit(_)), "{failure}");
    }
}

#[test]
fn a_module_on_which_maude_crashes_hides_no_other() {
    need_maude!();
    let folder = TempDir::new().unwrap();
    let real = Settings::default().find_program().unwrap();
    let body = format!(
        r#"cat > "$HERE/in"; grep -q BAD "$HERE/in" && exit 1; exec '{}' "$@" < "$HERE/in""#,
        real.display()
    );
    let source =
        source_with("fmod A is endfm fmod BAD is endfm fmod C is endfm", &mock(&folder, &body)).unwrap();
    assert_eq!(
        source.programs().iter().map(|(_, outcome)| outcome.is_ok()).collect::<Vec<_>>(),
        [true, false, true]
    );
}

/// The test runs itself again, as the process that is killed.
#[test]
#[cfg(target_os = "linux")]
fn maude_does_not_outlive_a_reader_that_is_killed() {
    const PROGRAM: &str = "RANGIFER_TEST_MOCK";
    if let Some(program) = std::env::var_os(PROGRAM) {
        panic!("{}", failure(&Settings { program: program.into(), ..Settings::default() }));
    }
    let folder = TempDir::new().unwrap();
    let mut reader = Command::new(std::env::current_exe().unwrap());
    reader.arg("maude_does_not_outlive_a_reader_that_is_killed").env(PROGRAM, mock(&folder, HANG).program);
    let mut reader = reader.stdout(std::process::Stdio::null()).spawn().unwrap();
    wait_until(|| folder.path().join("pid").exists());
    reader.kill().unwrap();
    reader.wait().unwrap();
    wait_for_end(&folder);
}
