//! The files that a command writes.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use same_file::Handle;

use crate::ending;
use crate::failure::{Failure, Outcome};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The name of an output. Nothing else can be written to, and each argument of this type is
/// [claimed](crate::claims) before its command starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Destination(PathBuf);

/// What a destination leads to, after all links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Stdout,
    Stderr,
    /// A device, a pipe or an inherited descriptor. It is appended to.
    Stream(PathBuf),
    /// An ordinary file, which need not exist. It is replaced.
    File(PathBuf),
}

impl From<OsString> for Destination {
    fn from(name: OsString) -> Self {
        Self(name.into())
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}

impl Destination {
    pub(crate) fn stdout() -> Self {
        Self("-".into())
    }

    /// In lower case.
    pub(crate) fn extension(&self) -> Option<String> {
        Some(self.0.extension()?.to_string_lossy().to_lowercase())
    }

    /// Whether it is an ordinary file that exists, and `handle` is open on it.
    pub(crate) fn is(&self, handle: &Handle) -> bool {
        self.handle().is_some_and(|own| own == *handle)
    }

    pub(crate) fn handle(&self) -> Option<Handle> {
        if *self == Self::stdout() {
            return None;
        }
        handle_of(&self.0)
    }

    pub(crate) fn place(&self) -> Outcome<Place> {
        let is_stream = |stream: io::Result<Handle>| stream.is_ok_and(|stream| self.is(&stream));
        // Replacing the file behind a standard stream would drop what else is written there.
        if *self == Self::stdout() || is_stream(Handle::stdout()) {
            Ok(Place::Stdout)
        } else if is_stream(Handle::stderr()) {
            Ok(Place::Stderr)
        } else {
            follow(&self.0).map_err(|error| self.unwritable(error))
        }
    }

    /// Fails if writing would, as far as that can be told without writing.
    pub(crate) fn try_out(&self) -> Outcome {
        let tried = match self.place()? {
            Place::File(path) => replacement(&path).and_then(AtomicWriteFile::discard),
            // Opening a pipe waits for its reader, and closing it tells the reader that all has come.
            Place::Stream(path) => path.metadata().map(drop),
            Place::Stdout | Place::Stderr => Ok(()),
        };
        tried.map_err(|error| self.unwritable(error))
    }

    /// Writes what `fill` gives. If that fails, an ordinary file keeps its old content.
    pub(crate) fn fill(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        let written = match self.place()? {
            Place::Stdout => fill(&mut io::stdout()),
            Place::Stderr => fill(&mut io::stderr()),
            Place::Stream(path) => File::options()
                .append(true)
                .open(path)
                .and_then(|mut stream| fill(&mut stream)),
            Place::File(path) => {
                let _no_exit = ending::postpone();
                replace(&path, fill).inspect(|()| ending::settle(self))
            }
        };
        written.map_err(|error| self.unwritable(error))?;
        ending::settle(self);
        Ok(())
    }

    fn unwritable(&self, error: io::Error) -> Failure {
        Failure::Output(format!("cannot write {self}: {error}"))
    }
}

/// What tells an ordinary file from all others, under any of its names. Nothing else is opened.
pub(crate) fn handle_of(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// Follows links one by one, since the last may lead to a file that is yet to be made, or to a descriptor.
fn follow(path: &Path) -> io::Result<Place> {
    let descriptors = Path::new("/dev/fd").canonicalize().ok();
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let names_folder = path.is_dir() || path.to_string_lossy().ends_with('/');
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), names_folder)
        else {
            return Err(io::ErrorKind::IsADirectory.into());
        };
        let folder = folder.canonicalize()?;
        let entry = folder.join(name);
        if Some(&folder) == descriptors.as_ref() {
            return Ok(match name.to_str() {
                Some("1") => Place::Stdout,
                Some("2") => Place::Stderr,
                _ => Place::Stream(entry),
            });
        }
        match entry.read_link() {
            Ok(target) => path = folder.join(target),
            Err(_) if entry.exists() && !entry.is_file() => return Ok(Place::Stream(entry)),
            Err(_) => return Ok(Place::File(entry)),
        }
    }
    Err(io::Error::other("the symbolic links form a cycle"))
}

/// A new file that can take the place of `path`.
fn replacement(path: &Path) -> io::Result<AtomicWriteFile> {
    // Renaming asks only for the folder's permission, so the file's own is asked for here.
    match File::options().write(true).open(path) {
        Ok(old) if old.metadata()?.permissions().readonly() => {
            Err(io::ErrorKind::PermissionDenied.into())
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => AtomicWriteFile::open(path),
    }
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut file = replacement(path)?;
    fill(&mut file)?;
    file.commit()
}
