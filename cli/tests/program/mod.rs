//! Runs the program as a user would.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub fn skel(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_skel"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

#[track_caller]
pub fn json(folder: &Path, arguments: &str) -> Value {
    let output = skel(folder, arguments).arg("--json").output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
pub fn assert_refuses(folder: &Path, arguments: &str, cause: &str) {
    let output = skel(folder, arguments).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && output.stdout.is_empty() && message.contains(cause),
        "{arguments}, for `{cause}`: {message}"
    );
}

#[track_caller]
pub fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}
