//! Hastening a program, against advancing it.

use dpo_category::program::{Advance, Control, Execution, Machine, Program};
use dpo_laws::{Choices, property};

/// The most answers that a machine gives.
const ANSWERS: usize = 400;

/// Its answers are drawn, and it notes all that it is asked.
struct Oracle {
    answers: Choices,
    /// Rules apply but once in so many tries.
    luck: usize,
    log: Vec<(&'static str, usize)>,
}

impl Oracle {
    fn answer(&mut self, question: &'static str, rule: usize) -> Result<bool, ()> {
        self.log.push((question, rule));
        if self.log.len() > ANSWERS || self.answers.one_in(40) {
            return Err(());
        }
        Ok(!self.answers.one_in(self.luck))
    }
}

impl Machine for Oracle {
    type Checkpoint = usize;
    type Error = ();

    fn apply(&mut self, rule: usize) -> Result<bool, ()> {
        self.answer("apply", rule)
    }

    fn is_enabled(&mut self, rule: usize) -> Result<bool, ()> {
        self.answer("test", rule)
    }

    fn save(&mut self) -> usize {
        self.log.push(("save", 0));
        self.log.len()
    }

    fn keep(&mut self, checkpoint: usize) {
        self.log.push(("keep", checkpoint));
    }

    fn undo(&mut self, checkpoint: usize) -> bool {
        self.log.push(("undo", checkpoint));
        true
    }

    fn choose(&mut self, branches: usize) -> usize {
        self.answers.below(branches)
    }
}

fn program(depth: usize, choices: &mut Choices) -> Program {
    let rule = choices.below(3);
    let shape = choices.below(if depth == 0 { 3 } else { 14 });
    let mut part = || program(depth - 1, choices);
    match shape {
        0 => Program::Rule(rule),
        1 => Program::all_rules(rule),
        2 => Program::Enabled(rule),
        3 | 4 => Program::Sequence(vec![part(), part(), part()]),
        5 => part().repeated(),
        6 => Program::Try(Box::new([part(), part(), part()])),
        7 => Program::If(Box::new([part(), part(), part()])),
        8 => Program::Choice(vec![part(), part()]),
        9 => Program::Either(vec![part(), part()]),
        10 => Program::Sequence(vec![
            part(),
            Program::Try(Box::new([part(), part(), Program::Break])),
        ])
        .repeated(),
        11 | 12 => Program::Sequence(vec![Program::Rule(rule), Program::Call(0), part()]),
        _ => Program::Try(Box::new([part(), Program::skip(), Program::Halt])),
    }
}

#[test]
fn hastening_asks_the_same_and_stops_in_the_same_state() {
    property(1500, |choices| {
        let Ok(control) = Control::new(&Program::Call(0), &[program(3, choices)]) else {
            return false;
        };
        let (seed, luck) = (
            choices.below(1000) as u64,
            choices.pick([2, 4, 100]).unwrap(),
        );
        let [slow, quick] = [false, true].map(|hastens| {
            let mut oracle = Oracle {
                answers: Choices::from_seed(seed),
                luck,
                log: Vec::new(),
            };
            let mut execution = Execution::new(&control);
            let mut stops = Vec::new();
            loop {
                let hastened = if hastens {
                    execution.hasten(&control, &mut oracle)
                } else {
                    Ok(())
                };
                match hastened.and_then(|()| execution.advance(&control, &mut oracle)) {
                    Ok(Advance::Ended(ending)) => break (Some(ending), stops, oracle.log),
                    Ok(_) => {}
                    Err(()) if oracle.log.len() > ANSWERS => break (None, stops, oracle.log),
                    Err(()) => stops.push(execution.clone()),
                }
            }
        });
        assert_eq!(slow, quick);
        true
    });
}
