//! The timed REC problems, beside Maude.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use sha2::{Digest, Sha256};

use crate::Outcome;
use crate::measure::{Bench, Usage, corpus, expected, heading, installed, median};

/// The digest of a file without its spaces.
fn digest(path: &Path) -> Outcome<String> {
    let mut hasher = Sha256::new();
    BufReader::new(File::open(path)?)
        .split(b' ')
        .try_for_each(|word| word.map(|word| hasher.update(word)))?;
    Ok(format!("{:x}", hasher.finalize()))
}

/// Maude does the work without printing results, and must report the known number of rewrites.
fn maude(bench: &Bench, folder: &Path, file: &Path, rewrites: u64) -> Outcome<Option<Usage>> {
    let translator = folder.join("../../tools/rec2maude.py");
    let Some(maude) = installed(&["maude"]).filter(|_| translator.is_file()) else {
        return Ok(None);
    };
    let input = bench.save(
        Command::new("python3")
            .arg(translator)
            .arg("--discard")
            .arg(file),
        "input.maude",
    )?;
    let script = r#"ulimit -s "$(ulimit -H -s)"; exec "$0" -no-banner -no-advise -no-wrap "$1""#;
    let is_right = || {
        let text = bench.read("stdout")?;
        let counts = text.lines().filter_map(|line| {
            line.strip_prefix("rewrites: ")?
                .split(' ')
                .next()?
                .parse::<u64>()
                .ok()
        });
        // Discarding a result takes one more rewrite.
        let (total, terms) =
            counts.fold((0, 0), |(total, terms), count| (total + count, terms + 1));
        Ok((rewrites..=rewrites + terms).contains(&total))
    };
    bench
        .measure(
            Command::new("sh")
                .args(["-c", script])
                .arg(maude)
                .arg(input),
            is_right,
        )
        .map(Some)
}

pub(crate) fn table(bench: &Bench) -> Outcome {
    let Some(corpora) = corpus("", "Terms")? else {
        return Ok(());
    };
    heading(&["Problem", "dpo", "Maude", "Times as fast"]);
    let mut ratios = Vec::new();
    let mut frugal = true;
    let mut rows = Vec::new();
    for folder in ["rec", "rec-2017"].map(|name| corpora.join(name)) {
        rows.extend(
            expected(&folder)?
                .into_iter()
                .map(|row| (folder.clone(), row)),
        );
    }
    for (folder, row) in rows {
        let [name, _, _, sha256, rewrites, timed] = &row[..] else {
            return Err("a row needs six columns".into());
        };
        if timed != "yes" {
            continue;
        }
        let file = folder.join(name);
        let own = bench.measure(&mut bench.dpo("eval", &file, 1), || {
            Ok(digest(&bench.path("stdout"))? == *sha256)
        })?;
        let Some(peer) = maude(bench, &folder, &file, rewrites.parse()?)? else {
            println!("| {name} | {own} | skipped | |");
            continue;
        };
        println!("| {name} | {own} | {peer} | {:.1} |", peer.cpu / own.cpu);
        ratios.push(peer.cpu / own.cpu);
        frugal &= own.megabytes <= 2.0 * peer.megabytes + 64.0;
    }
    if !ratios.is_empty() {
        let median = median(&mut ratios);
        let least = ratios[0];
        let memory = if frugal { "always" } else { "not always" };
        println!(
            "\nMedian {median:.1}, least {least:.1}. Memory is {memory} within twice Maude's plus 64 MB."
        );
    }
    Ok(())
}
