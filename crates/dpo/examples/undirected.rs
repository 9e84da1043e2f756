//! Undirected graphs: a comma category, in which each edge is linked to a set of one or two nodes.

use dpo::category::explore::{Options, RuleSystem, explore};
use dpo::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let graphs = Comma::new(Identity(Structures::sets("edge")), Ends::unordered(2));
    check!(graphs).assert_lawful();

    // The rule joins two nodes that have no edge between them.
    let ends = graphs.right();
    let [apart, edge] = [ends.graph(2, &[])?, ends.graph(2, &[&[0, 1]])?];
    let join = graphs.morphisms(&apart, &edge, MatchKind::Injective);
    let rule = Rule::new(&graphs, graphs.identity(&apart), join[0].clone())?
        .with_matching(MatchKind::Injective)
        .with_condition(Condition::forbid(join[0].clone()))?;

    // It makes the 11 simple graphs on four nodes.
    let rules = [rule];
    let system = RuleSystem::new(&graphs, &rules, ends.graph(4, &[])?);
    let space = explore(&system, &Options::default())?;
    for graph in space.states() {
        println!("{}", graphs.describe(graph));
    }
    assert_eq!(space.states().len(), 11);
    Ok(())
}
