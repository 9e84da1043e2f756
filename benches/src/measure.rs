//! Measuring whole processes.
//!
//! A child's peak memory starts from this process's own, so large inputs and outputs are never held here.

use std::ffi::OsStr;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Outcome;

/// A run of more seconds than this is not repeated.
const LONG: f64 = 5.0;

#[derive(Clone, Copy)]
pub(crate) struct Usage {
    pub(crate) cpu: f64,
    pub(crate) wall: f64,
    pub(crate) megabytes: f64,
    pub(crate) succeeded: bool,
}

impl Usage {
    /// Four cells: both measurements, and how many times the time and the memory grew.
    pub(crate) fn growth_to(self, large: Self) -> String {
        format!(
            "{self} | {large} | {:.1} | {:.1}",
            large.cpu / self.cpu,
            large.megabytes / self.megabytes
        )
    }
}

impl std::fmt::Display for Usage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.3} s, {:.0} MB", self.cpu, self.megabytes)
    }
}

pub(crate) struct Bench {
    dpo: PathBuf,
    runs: usize,
    folder: tempfile::TempDir,
}

impl Bench {
    pub(crate) fn new(dpo: PathBuf, runs: usize) -> Outcome<Self> {
        Ok(Self {
            dpo: dpo.canonicalize()?,
            runs,
            folder: tempfile::tempdir()?,
        })
    }

    /// A file in the working folder of the children. They write to `stdout` and `stderr` there.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> Outcome<String> {
        Ok(std::fs::read_to_string(self.path(name))?)
    }

    /// What the last child printed.
    pub(crate) fn json(&self) -> Outcome<serde_json::Value> {
        Ok(serde_json::from_str(&self.read("stdout")?)?)
    }

    pub(crate) fn runs(&self) -> usize {
        self.runs
    }

    pub(crate) fn dpo(&self, subcommand: &str, file: &Path, threads: usize) -> Command {
        let mut command = Command::new(&self.dpo);
        command
            .arg(subcommand)
            .arg(file)
            .args(["--threads", &threads.to_string()]);
        command
    }

    /// A job of `inputs` or `direct`.
    pub(crate) fn job(job: &str, argument: impl AsRef<OsStr>) -> Outcome<Command> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["--job", job]).arg(argument);
        Ok(command)
    }

    /// Keeps what `command` prints as the file `name`.
    pub(crate) fn save(&self, command: &mut Command, name: &str) -> Outcome<PathBuf> {
        if !self.once(command)?.succeeded {
            return Err(format!("{command:?} failed: {}", self.read("stderr")?).into());
        }
        std::fs::rename(self.path("stdout"), self.path(name))?;
        Ok(self.path(name))
    }

    pub(crate) fn input(&self, shape: &str, size: usize) -> Outcome<PathBuf> {
        self.save(
            &mut Self::job(shape, size.to_string())?,
            &format!("{size}-{shape}"),
        )
    }

    pub(crate) fn once(&self, command: &mut Command) -> Outcome<Usage> {
        command.current_dir(self.folder.path()).stdin(Stdio::null());
        command
            .stdout(File::create(self.path("stdout"))?)
            .stderr(File::create(self.path("stderr"))?);
        let start = Instant::now();
        let used = command.spawn()?.wait4()?;
        Ok(Usage {
            cpu: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
            wall: start.elapsed().as_secs_f64(),
            megabytes: used.rusage.maxrss as f64 / 1e6,
            succeeded: used.status.success(),
        })
    }

    /// The quickest of several runs, each of which must succeed and satisfy `is_right`.
    pub(crate) fn measure(
        &self,
        command: &mut Command,
        is_right: impl Fn() -> Outcome<bool>,
    ) -> Outcome<Usage> {
        let mut runs: Vec<Usage> = Vec::new();
        while runs
            .last()
            .is_none_or(|last| last.wall < LONG && runs.len() < self.runs)
        {
            let usage = self.once(command)?;
            if !usage.succeeded || !is_right()? {
                return Err(
                    format!("{command:?} gave a wrong result: {}", self.read("stderr")?).into(),
                );
            }
            runs.push(usage);
        }
        Ok(runs
            .into_iter()
            .min_by(|one, other| one.wall.total_cmp(&other.wall))
            .ok_or("no run")?)
    }
}

/// The first of these programs that is on the path.
pub(crate) fn installed(names: &[&str]) -> Option<PathBuf> {
    let folders: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
    names
        .iter()
        .flat_map(|name| folders.iter().map(move |folder| folder.join(name)))
        .find(|path| path.is_file())
}

/// A folder of the problem sets; without them, says that `table` is skipped.
pub(crate) fn corpus(name: &str, table: &str) -> Outcome<Option<PathBuf>> {
    let Some(corpora) = std::env::var_os("DPO_CORPORA") else {
        println!("\n{table}: skipped, since DPO_CORPORA is not set.");
        return Ok(None);
    };
    Ok(Some(Path::new(&corpora).join(name).canonicalize()?))
}

/// The rows of a folder's expected.tsv.
pub(crate) fn expected(folder: &Path) -> Outcome<Vec<Vec<String>>> {
    let text = std::fs::read_to_string(folder.join("expected.tsv"))?;
    Ok(text
        .lines()
        .skip(1)
        .map(|line| line.split('\t').map(String::from).collect())
        .collect())
}

pub(crate) fn heading(columns: &[&str]) {
    println!(
        "\n| {} |\n|{}",
        columns.join(" | "),
        " --- |".repeat(columns.len())
    );
}

pub(crate) fn grammar(name: &str) -> PathBuf {
    crate::workspace().join(format!("tests/cases/grammars/{name}.hgr"))
}

/// Also sorts `values`, which must not be empty.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}
