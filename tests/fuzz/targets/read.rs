//! Any bytes give a problem or an error that can be shown.

#![no_main]

use std::sync::LazyLock;

use rangifer::Problem;
use tempfile::NamedTempFile;

static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let result = match std::str::from_utf8(bytes) {
        Ok(text) => Problem::parse(text),
        Err(_) => {
            std::fs::write(FILE.path(), bytes).unwrap();
            Problem::read(FILE.path())
        }
    };
    if let Err(error) = result {
        assert!(error.line() > 0 && error.to_string().contains(error.cause()));
    }
});
