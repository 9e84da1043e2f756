//! The programs that GP 2 ships, unchanged, and those of benches/programs, beside what its compiler makes of them.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufReader, Read};
use std::path::Path;
use std::process::Command;

use crate::Outcome;
use crate::measure::{Bench, heading, median};

/// What two results of a program have in common.
#[derive(Clone, Copy)]
enum Agreement {
    /// How often each label occurs, with its mark.
    Labels,
    /// Only the numbers of nodes and edges, since the program has a choice.
    Size,
    /// Only the number of nodes, since it also leaves edges behind.
    Nodes,
    /// The nodes of the peer and the edges of the input. GP 2 repeats some edges when it undoes their deletion.
    Restored,
}

/// Each program, with an input that takes GP 2 about a second or more.
const PROGRAMS: [(&str, &str, usize, Agreement); 15] = [
    ("2colouring", "grid", 20_000, Agreement::Labels),
    ("acyclic", "grid", 20_000, Agreement::Labels),
    ("bst", "insertions", 20_000, Agreement::Labels),
    ("colouring", "grid", 20_000, Agreement::Size),
    ("depth-first", "grid", 500_000, Agreement::Labels),
    ("eulerian-cycle", "rings", 10_000, Agreement::Size),
    ("hoover", "marked-grid", 20_000, Agreement::Labels),
    ("mst-boruvka", "weighted-grid", 60_000, Agreement::Nodes),
    ("rooted-2colouring", "grid", 500_000, Agreement::Labels),
    (
        "series-parallel",
        "series-parallel",
        20_000,
        Agreement::Restored,
    ),
    ("sierpinsky-triangle", "triangle", 10, Agreement::Labels),
    (
        "single-source-shortest-path",
        "roads",
        8_000,
        Agreement::Labels,
    ),
    ("topological-sort", "grid", 10_000, Agreement::Labels),
    ("transitive-closure", "path", 69, Agreement::Labels),
    ("writer", "letters", 20_000, Agreement::Labels),
];

/// A host graph whose labels hold no punctuation but `:` and `#`.
#[derive(Default)]
pub(crate) struct Summary {
    /// The numbers of nodes and of edges.
    pub(crate) size: [u64; 2],
    /// The sum of the hashes of all labels.
    labels: u64,
}

impl Summary {
    pub(crate) fn of(path: &Path) -> Outcome<Self> {
        let mut summary = Self::default();
        let mut part = 0;
        let mut depth = 0;
        let mut label = DefaultHasher::new();
        for byte in BufReader::new(File::open(path)?).bytes() {
            match byte? {
                b'(' => depth += 1,
                b')' if depth > 1 => depth -= 1,
                b')' => {
                    depth = 0;
                    summary.size[part] += 1;
                    summary.labels = summary.labels.wrapping_add(label.finish());
                }
                b'|' => part = 1,
                b',' => label = DefaultHasher::new(),
                byte if byte.is_ascii_whitespace() => {}
                byte => byte.hash(&mut label),
            }
        }
        Ok(summary)
    }

    fn agrees_with(&self, other: &Self, input: &Self, agreement: Agreement) -> bool {
        match agreement {
            Agreement::Labels => self.size == other.size && self.labels == other.labels,
            Agreement::Size => self.size == other.size,
            Agreement::Nodes => self.size[0] == other.size[0],
            Agreement::Restored => self.size == [other.size[0], input.size[1]],
        }
    }
}

/// `folder` has each program `NAME.gp2` beside its executable `NAME`.
pub(crate) fn table(bench: &Bench, folder: Option<&Path>) -> Outcome {
    let Some(folder) = folder else {
        println!("\nPrograms: skipped, since --gp2-programs is not given.");
        return Ok(());
    };
    let folder = folder.canonicalize()?;
    heading(&[
        "Program",
        "Input",
        "dpo",
        "GP 2",
        "Times as fast",
        "Times the memory",
    ]);
    let mut ratios = Vec::new();
    for (name, shape, size, agreement) in PROGRAMS {
        let input = bench.input(&format!("{shape}.host"), size)?;
        let output = bench.path("gp2.output");
        let peer = bench.measure(Command::new(folder.join(name)).arg(&input), || {
            Ok(output.is_file())
        })?;
        let wanted = Summary::of(&output)?;
        let given = Summary::of(&input)?;
        std::fs::remove_file(output)?;
        let mut run = bench.dpo("run", &folder.join(format!("{name}.gp2")), 1);
        let own = bench.measure(run.arg("--graph").arg(input), || {
            Ok(Summary::of(&bench.path("stdout"))?.agrees_with(&wanted, &given, agreement))
        })?;
        let ratio = peer.cpu / own.cpu;
        let memory = own.megabytes / peer.megabytes;
        println!("| {name} | {shape}, {size} | {own} | {peer} | {ratio:.2} | {memory:.2} |");
        ratios.push(ratio);
    }
    println!("\nMedian {:.1}.", median(&mut ratios));
    Ok(())
}
