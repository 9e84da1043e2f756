//! Saved explorations: the line `dpo checkpoint 1`, a hash of what was explored, the states, and a checksum.
//!
//! ```
//! use dpo_category::explore::{Options, explore};
//! use dpo_formats::{Document, Source, checkpoint};
//! use dpo_hypergraph::engine::Engine;
//!
//! let text = "graph start { m(a) } rule r { delete m(x) }";
//! let Document::Grammar(grammar) = Source::from_text("g.hgr", text).read(None)? else { unreachable!() };
//! let (engine, options) = (Engine::new(&grammar), Options::default());
//! let states = engine.states(grammar.start().unwrap(), None, &options.budget);
//! let mut file = Vec::new();
//! checkpoint::write(&explore(&states, &options)?, text.as_bytes(), &mut file)?;
//! assert_eq!(checkpoint::read("saved", &file[..], text.as_bytes(), &states)?.expanded(), 2);
//! assert!(checkpoint::read("saved", &file[..], b"another grammar", &states).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod former;

use std::hash::Hasher;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use dpo_category::explore::{Save, StateSpace, System};
use twox_hash::{XxHash3_64, XxHash3_128};

use crate::Diagnostic;
pub(crate) use former::with_variants_as_rules;

const NAME: &str = "dpo checkpoint ";
const VERSION: &str = "1";
const LONGEST_HEADER: u64 = 32;

/// Passes bytes on, and sums them up.
struct Summed<T>(T, XxHash3_64);

impl<T: Write> Write for Summed<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write(bytes)
            .inspect(|&length| self.1.write(&bytes[..length]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<T: Read> Read for Summed<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(bytes)
            .inspect(|&length| self.1.write(&bytes[..length]))
    }
}

/// Saves `space`. `identity` must tell its system and options from any others.
///
/// # Errors
///
/// Those of `out`.
pub fn write(space: &dyn Save, identity: &[u8], out: impl Write) -> io::Result<()> {
    let mut buffered = BufWriter::new(Summed(out, XxHash3_64::new()));
    writeln!(buffered, "{NAME}{VERSION}")?;
    buffered.write_all(&XxHash3_128::oneshot(identity).to_le_bytes())?;
    space.save(&mut buffered)?;
    let Summed(mut out, sum) = buffered.into_inner()?;
    out.write_all(&sum.finish().to_le_bytes())?;
    out.flush()
}

/// Whether `input` starts like a checkpoint that was saved with this identity.
pub fn belongs_to(mut input: impl Read, identity: &[u8]) -> bool {
    let hash = XxHash3_128::oneshot(identity).to_le_bytes();
    let expected = [format!("{NAME}{VERSION}\n").as_bytes(), &hash].concat();
    let mut found = vec![0; expected.len()];
    input.read_exact(&mut found).is_ok() && found == expected
}

/// Reads what [`write()`] saved, for [`resume`](dpo_category::explore::resume).
///
/// # Errors
///
/// If the file, which is called `name`, is damaged, of a later version, or was saved with another identity or start state.
pub fn read(
    name: &str,
    input: impl Read,
    identity: &[u8],
    system: &impl System,
) -> Result<StateSpace<()>, Diagnostic> {
    let refusal = |cause: &str| Diagnostic::of_file(name, cause);
    let damaged = |error: io::Error| match error.kind() {
        io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
            refusal("the checkpoint is damaged")
        }
        _ => refusal(&error.to_string()),
    };
    let mut input = BufReader::new(input);
    let mut header = Vec::new();
    (&mut input)
        .take(LONGEST_HEADER)
        .read_until(b'\n', &mut header)
        .map_err(damaged)?;
    match header
        .strip_prefix(NAME.as_bytes())
        .map(String::from_utf8_lossy)
    {
        None => return Err(refusal("this is no checkpoint")),
        Some(version) if version.trim_end() != VERSION => {
            return Err(refusal(&format!(
                "the checkpoint has version {}, and this dpo reads version {VERSION}",
                version.trim_end()
            )));
        }
        Some(_) => {}
    }
    let mut summed = Summed(input, XxHash3_64::new());
    summed.1.write(&header);
    let mut hash = [0; 16];
    summed.read_exact(&mut hash).map_err(damaged)?;
    if hash != XxHash3_128::oneshot(identity).to_le_bytes() {
        return Err(refusal(
            "the checkpoint belongs to another grammar, start graph or choice of flags",
        ));
    }
    let mut space = StateSpace::load(system, &mut summed).map_err(damaged)?;
    let mut rest = Vec::new();
    summed
        .0
        .take(LONGEST_HEADER)
        .read_to_end(&mut rest)
        .map_err(damaged)?;
    if rest != summed.1.finish().to_le_bytes() {
        return Err(refusal("the checkpoint is damaged"));
    }
    // Only keys that the checksum vouches for are read as graphs.
    space.renew_keys(system);
    if space.find(&system.start().0) != Some(0) {
        return Err(refusal(
            "the checkpoint belongs to another start graph, or to a dpo that encodes states differently",
        ));
    }
    Ok(space)
}
