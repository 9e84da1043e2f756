//! How many of the public problems are decided, on one thread.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::Outcome;
use crate::measure::{Bench, corpus, expected, heading};

/// Fails at the first answer that contradicts a known one.
pub(crate) fn verdicts(bench: &Bench, question: &str, name: &str, every: usize) -> Outcome {
    let Some(folder) = corpus(name, question)? else {
        return Ok(());
    };
    let mut counts = BTreeMap::<String, [usize; 3]>::new();
    let mut longest = 0.0_f64;
    for row in expected(&folder)?.into_iter().step_by(every) {
        let [file, known] = &row[..] else {
            return Err("a row needs two columns".into());
        };
        let usage = bench.once(
            bench
                .dpo(question, &folder.join(file), 1)
                .args(["--timeout", "5"]),
        )?;
        let text = bench.read("stdout")?;
        let answer = ["YES", "NO", "MAYBE"]
            .iter()
            .position(|&answer| text.lines().next() == Some(answer));
        let answer = answer
            .filter(|_| usage.succeeded)
            .ok_or_else(|| format!("{file}: no answer"))?;
        if matches!((answer, known.as_str()), (0, "NO") | (1, "YES")) {
            return Err(format!("{file}: the answer contradicts the known {known}").into());
        }
        counts.entry(known.clone()).or_default()[answer] += 1;
        longest = longest.max(usage.wall);
    }
    heading(&[&format!("Known {question}"), "YES", "NO", "MAYBE"]);
    counts
        .iter()
        .for_each(|(known, answers)| println!("| {known} | {} |", answers.iter().format(" | ")));
    let decided: usize = counts.values().map(|[yes, no, _]| yes + no).sum();
    let total: usize = counts.values().flatten().sum();
    let share = 100.0 * decided as f64 / total as f64;
    println!(
        "\n{decided} of {total} decided ({share:.1}%) in 5 s each. The longest run took {longest:.1} s."
    );
    Ok(())
}

/// The command itself checks that a result is convergent and equivalent to the equations.
pub(crate) fn completion(bench: &Bench, every: usize) -> Outcome {
    let Some(folder) = corpus("completion", "Completion")? else {
        return Ok(());
    };
    let files: Vec<_> = folder
        .read_dir()?
        .map_ok(|entry| entry.path())
        .try_collect()?;
    let mut completed = 0;
    let mut total = 0;
    for file in files.iter().sorted().step_by(every) {
        completed += usize::from(
            bench
                .once(bench.dpo("complete", file, 1).args(["--timeout", "10"]))?
                .succeeded,
        );
        total += 1;
    }
    println!("\n{completed} of {total} completed in 10 s each.");
    Ok(())
}
