//! An exploration is saved while one of its steps heeds no budget.

use std::convert::Infallible;
use std::sync::{Arc, OnceLock};

use dpo_category::explore::{Emit, Endings, Options, Stop, System, explore};
use dpo_category::{Budget, Limit, Stopped};
use dpo_formats::checkpoint;

/// It counts. In state 5 its budget runs out, and its step lasts until the checkpoint is there.
struct Stuck {
    budget: Budget,
    saved: Arc<OnceLock<Vec<u8>>>,
}

impl System for Stuck {
    type State = ();
    type Scratch = ();
    type Error = Infallible;

    fn start(&self) -> (Vec<u8>, ()) {
        (vec![0], ())
    }

    fn successors(
        &self,
        key: &[u8],
        _: &(),
        _: &mut (),
        _: &Budget,
        emit: Emit<'_, ()>,
    ) -> Result<Endings, Stopped<Infallible>> {
        if key == [5] {
            self.budget.stop(Limit::Interrupted);
            self.saved.wait();
        }
        _ = emit(0, &[key[0] + 1], (), 1);
        Ok(Endings::default())
    }
}

#[test]
fn the_states_before_a_stuck_step_are_rescued() {
    let system = Stuck {
        budget: Budget::default(),
        saved: Arc::default(),
    };
    let saved = Arc::clone(&system.saved);
    let options = Options::new(system.budget.clone()).with_rescue(move |space| {
        let mut file = Vec::new();
        checkpoint::write(space, b"", &mut file).unwrap();
        saved.set(file).unwrap();
    });
    let Ok(space) = explore(&system, &options);
    assert_eq!(space.stop(), Stop::Limit(Limit::Interrupted));
    let rescued = checkpoint::read("saved", &system.saved.wait()[..], b"", &system).unwrap();
    assert_eq!((rescued.states().len(), rescued.expanded()), (6, 5));
}
