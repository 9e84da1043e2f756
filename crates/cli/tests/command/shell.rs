//! A shell in a folder of its own, which is also its home, with `dpo` on its path and links to `docs` and `cases`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub(crate) struct Shell(tempfile::TempDir);

#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

pub(crate) fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

impl Shell {
    pub(crate) fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        for (name, target) in [("docs", "docs"), ("cases", "tests/cases")] {
            std::os::unix::fs::symlink(workspace().join(target), shell.path(name)).unwrap();
        }
        shell
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn with(self, name: &str, text: &str) -> Self {
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let folder = Path::new(env!("CARGO_BIN_EXE_dpo")).parent().unwrap();
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
            .env(
                "PATH",
                format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()),
            )
            .env("HOME", self.0.path())
            .env_remove("XDG_CONFIG_HOME")
            .env_remove("DPO_SEED");
        command
    }

    pub(crate) fn run(&self, line: &str) -> Output {
        let output = self.command(line).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked"), "{line}: {err}");
        Output {
            status: output.status.code().unwrap_or(-1),
            out,
            err,
        }
    }

    /// Runs a line that must end with this status, and with `message` in its diagnostics.
    #[track_caller]
    pub(crate) fn fails(&self, line: &str, status: i32, message: &str) -> String {
        let output = self.run(line);
        assert!(
            output.status == status && output.err.contains(message),
            "{line}: status {}, {}",
            output.status,
            output.err
        );
        output.out
    }

    #[track_caller]
    pub(crate) fn out(&self, line: &str) -> String {
        self.fails(line, 0, "")
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        let output = self.run(&format!("{line} --json"));
        serde_json::from_str(&output.out)
            .unwrap_or_else(|error| panic!("{line}: {error} in {output:?}"))
    }
}

pub(crate) fn numbers<const N: usize>(value: &Value, fields: [&str; N]) -> [u64; N] {
    fields.map(|field| {
        value[field]
            .as_u64()
            .unwrap_or_else(|| panic!("no {field} in {value}"))
    })
}
