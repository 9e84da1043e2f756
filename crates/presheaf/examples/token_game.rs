//! The token game on a Petri net, in which a transition takes two tokens of hydrogen and one of oxygen to make water.

use dpo_category::{Budget, Derivation, MatchKind, Rule};
use dpo_presheaf::{Homomorphism, Instance, Presheaves, Schema, SchemaError};

const HYDROGEN: usize = 0;
const OXYGEN: usize = 1;
const WATER: usize = 2;

/// The net, with a token on each of these places.
fn marked(nets: &Presheaves, tokens: &[usize]) -> Result<Instance, SchemaError> {
    let inputs = vec![HYDROGEN, HYDROGEN, OXYGEN];
    let outputs = vec![WATER];
    nets.instance(
        &[3, 1, 3, 1, tokens.len()],
        vec![inputs, vec![0; 3], outputs, vec![0], tokens.to_vec()],
    )
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let nets = Presheaves::new(Schema::petri_nets());
    // The rule keeps the transition with its places and arcs, and changes only tokens.
    let leg = |tokens: &[usize]| {
        let images = vec![vec![0, 1, 2], vec![0], vec![0, 1, 2], vec![0], vec![]];
        Homomorphism::new(&marked(&nets, &[])?, &marked(&nets, tokens)?, images)
    };
    let fire = Rule::new(&nets, leg(&[HYDROGEN, HYDROGEN, OXYGEN])?, leg(&[WATER])?)?
        .with_matching(MatchKind::Injective);

    let mut game = Derivation::new(marked(
        &nets,
        &[[HYDROGEN; 5].as_slice(), &[OXYGEN; 3]].concat(),
    )?);
    game.normalize(&nets, &[fire], &Budget::default())?;
    let tokens = |net: &Instance| {
        [HYDROGEN, OXYGEN, WATER].map(|place| {
            net.actions()[4]
                .images()
                .iter()
                .filter(|&&own| own == place)
                .count()
        })
    };
    game.steps()
        .iter()
        .for_each(|(_, step)| println!("{:?} => {:?}", tokens(step.host()), tokens(step.result())));
    assert_eq!(tokens(game.result()), [1, 1, 2]);
    Ok(())
}
