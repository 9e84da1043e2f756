//! The secret that the processes share, and the file that holds it.

use std::fmt;
use std::fs::{DirBuilder, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

const BYTES: usize = 32;
const DIGITS: usize = 2 * BYTES;
/// No more of a key file is read, so that a wrong file is refused quickly.
const LONGEST_FILE: u64 = 4096;

/// The secret of a [`Cluster`](super::Cluster). Only those who have it can join a run, or read its traffic.
///
/// ```
/// use dpo_category::cluster::{Cluster, Key};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("key");
/// // The first call makes the file. Copy it to the other machines.
/// let key = Key::read_or_create(&path)?;
/// let hosts = vec!["127.0.0.1:7000".into(), "127.0.0.1:7001".into()];
/// let cluster = Cluster::new(hosts, 0, b"countdown").with_key(key);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Key(pub(super) [u8; BYTES]);

/// Why there is no key. It never shows what a key file holds.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// The system names no configuration folder.
    #[error("the user has no configuration folder for the key")]
    NoFolder,
    /// The file cannot be read.
    #[error("cannot read the key {}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system says.
        cause: String,
    },
    /// The file cannot be made.
    #[error("cannot make the key {}: {cause}", path.display())]
    Unwritable {
        /// The file.
        path: PathBuf,
        /// What the system says.
        cause: String,
    },
    /// The file holds something else.
    #[error("{}:{line}:{column}: a key file holds {DIGITS} hexadecimal digits and nothing else", path.display())]
    Malformed {
        /// The file.
        path: PathBuf,
        /// The line where it stops being a key, from 1.
        line: usize,
        /// The column there, from 1.
        column: usize,
    },
}

impl Key {
    /// The key with these bytes, which must be random.
    pub fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }

    /// Where the user's key is kept: `dpo/key` in the configuration folder, which on Linux is `~/.config`.
    ///
    /// # Errors
    ///
    /// If the user has no such folder.
    pub fn user_file() -> Result<PathBuf, KeyError> {
        let folder = dirs::config_dir().ok_or(KeyError::NoFolder)?;
        Ok(folder.join("dpo").join("key"))
    }

    /// The key in a file of 64 hexadecimal digits. White space around them and a byte-order mark do no harm.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or holds anything else.
    pub fn read(path: &Path) -> Result<Self, KeyError> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(LONGEST_FILE).read_to_end(&mut bytes))
            .map_err(|error| KeyError::Unreadable {
                path: path.into(),
                cause: error.to_string(),
            })?;
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let mut key = [0; BYTES];
        hex::decode_to_slice(text.trim(), &mut key).map_err(|_| malformed(path, &text))?;
        Ok(Self(key))
    }

    /// Like [`read`](Self::read), but a missing file is made first, with a random key and for this user's eyes only.
    /// Processes that do so at the same moment get the same key.
    ///
    /// # Errors
    ///
    /// If the file cannot be made or read, or holds no key.
    pub fn read_or_create(path: &Path) -> Result<Self, KeyError> {
        if !path.exists() {
            create(path).map_err(|error| KeyError::Unwritable {
                path: path.into(),
                cause: error.to_string(),
            })?;
        }
        Self::read(path)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Key").finish_non_exhaustive()
    }
}

/// The error at the first character that does not belong to a key.
fn malformed(path: &Path, text: &str) -> KeyError {
    let from_key = text.trim_start();
    let digits = from_key.bytes().take_while(u8::is_ascii_hexdigit).count();
    let rest = if digits < DIGITS {
        &from_key[digits..]
    } else {
        from_key[DIGITS..].trim_start()
    };
    let before = &text[..text.len() - rest.len()];
    KeyError::Malformed {
        path: path.into(),
        line: 1 + before.matches('\n').count(),
        column: 1 + before.chars().rev().take_while(|&own| own != '\n').count(),
    }
}

/// The file gets its name only when it is complete, and only if no other has it. So nobody reads half a key, and of
/// several processes the first one wins.
fn create(path: &Path) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let folder = path.parent().ok_or(io::ErrorKind::InvalidFilename)?;
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)?;

    let mut key = [0; BYTES];
    getrandom::fill(&mut key)?;
    // From the start, only its owner can read a temporary file.
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    writeln!(file, "{}", hex::encode(key))?;
    file.as_file().sync_all()?;
    match file.persist_noclobber(&path) {
        Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => Err(failure.error),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use itertools::Itertools;

    use super::*;

    fn read(content: impl AsRef<[u8]>) -> Result<[u8; BYTES], KeyError> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        Key::read(file.path()).map(|key| key.0)
    }

    #[test]
    fn a_key_is_read_as_people_save_it() {
        let digits = "aB".repeat(BYTES);
        let marked = format!("\u{feff}{digits}\r\n");
        let wide = marked.encode_utf16().flat_map(u16::to_le_bytes);
        assert_eq!(read(wide.collect_vec()), Ok([0xab; BYTES]));
        for text in [format!("\n {digits} \n\n"), marked, digits] {
            assert_eq!(read(text), Ok([0xab; BYTES]));
        }
    }

    #[test]
    fn anything_else_is_refused_with_its_place() {
        let digits = "0".repeat(DIGITS);
        for (text, place) in [
            (String::new(), (1, 1)),
            ("\n00é".into(), (2, 3)),
            (format!("{}\n", &digits[1..]), (1, 64)),
            (format!("{digits}00"), (1, 65)),
            (format!("{digits}\n{digits}"), (2, 1)),
        ] {
            let Err(KeyError::Malformed { line, column, .. }) = read(&text) else {
                panic!("{text:?} is no key")
            };
            assert_eq!((line, column), place, "{text:?}");
        }
    }

    #[test]
    fn those_who_make_a_key_at_once_get_the_same() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/key");
        let barrier = Barrier::new(8);
        let make = || {
            barrier.wait();
            create(&path).unwrap();
            Key::read(&path).unwrap().0
        };
        let keys = std::thread::scope(|scope| {
            let threads = [(); 8].map(|()| scope.spawn(make));
            threads.map(|thread| thread.join().unwrap())
        });
        assert!(keys.iter().all_equal());
        assert_eq!(folder.path().join("new").read_dir().unwrap().count(), 1);
        let other = Key::read_or_create(&folder.path().join("other")).unwrap();
        assert_ne!(other.0, keys[0]);
    }
}
