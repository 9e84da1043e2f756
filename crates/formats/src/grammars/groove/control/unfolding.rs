//! From the locations of the procedures to frames.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use itertools::Itertools;

use super::automaton::{Automaton, Behaviour, MOST_LOCATIONS, Switch, Variables};
use super::calls::{Argument, Call, Content, Unit, Variable};
use super::frames::{
    Application, Cascade, Change, Exit, FrameId, Frames, Offer, Site, Slot, Standing, Step, Target,
};
use super::recipes::{Outputs, launches_twice, may_end_in_place, may_end_or_go_on};
use super::symbols::Symbols;
use crate::grammars::groove::Action;
use crate::grammars::groove::folder::Spot;
use crate::grammars::groove::policies::Policy;
use crate::text::Parsed;

/// The most attempts of all frames, and the most steps in them.
const MOST_ATTEMPTS: usize = 5000;
const MOST_STEPS: usize = 20_000;
/// Arguments are substituted, so their operations may multiply. One may come to this many.
const MOST_OPERATIONS: usize = 150;

/// The calls that are under way since the last site, or since the start.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Stack {
    /// What the sites below make of the frame.
    base: Standing,
    switches: Vec<Switch>,
}

type Scope = BTreeMap<Variable, Content>;

/// A frame, with what each of its variables holds in terms of the state's graph.
#[derive(Clone)]
struct Walk {
    stack: Stack,
    /// One for each switch, as it will be after the return.
    waiting: Vec<Scope>,
    location: usize,
    scope: Scope,
}

pub(super) struct Unfolder<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) symbols: &'a Symbols,
    pub(super) actions: &'a [Action],
    pub(super) has_remove_policy: bool,
    /// Where an error of the programs as a whole is shown.
    pub(super) file: &'a Spot,
}

/// What has been found so far.
#[derive(Default)]
struct Found {
    frames: IndexSet<(Stack, usize)>,
    sites: IndexSet<Stack>,
    attempts: usize,
    steps: usize,
}

impl Unfolder<'_> {
    pub(super) fn frames(&self) -> Parsed<Frames> {
        let outputs = Outputs::new(self.automaton, self.symbols, self.actions);
        let mut found = Found::default();
        let bottom = Stack {
            base: Standing::Steady,
            switches: Vec::new(),
        };
        found.frames.insert((bottom, 0));
        let mut frames = Frames {
            cascades: Vec::new(),
            sites: Vec::new(),
            has_variables: Vec::new(),
        };
        loop {
            if let Some(stack) = found.sites.get_index(frames.sites.len()).cloned() {
                frames.sites.push(self.site(stack, &mut found));
            } else if let Some((stack, location)) =
                found.frames.get_index(frames.cascades.len()).cloned()
            {
                let walk = self.enter(stack, location);
                let held = walk
                    .waiting
                    .iter()
                    .chain([&walk.scope])
                    .flat_map(Scope::keys)
                    .copied()
                    .collect();
                let cascade = self.cascade(walk.clone(), &held, &outputs, &mut found)?;
                self.check_cascade(&walk, &cascade)?;
                frames.has_variables.push(!held.is_empty());
                frames.cascades.push(cascade);
            } else {
                return Ok(frames);
            }
        }
    }

    /// Refuses a state whose transitions in GROOVE depend on the order of exploring. Where a state may end a recipe or go on,
    /// GROOVE shows some runs from it and loses others. Where it removes a state late, it keeps what follows that state.
    fn check_cascade(&self, walk: &Walk, cascade: &Cascade) -> Parsed<()> {
        let removes = self.actions.iter().any(|own| own.policy == Policy::Remove);
        let feature = if may_end_or_go_on(cascade, &[]) {
            "a recipe that may either end or go on, as with `a+` at its end"
        } else if removes && may_end_in_place(cascade) {
            "an atomic block whose end depends on a test, beside a constraint with the policy `remove`"
        } else if launches_twice(cascade, &[]) {
            "two calls of recipes that offer one rule with the same rest"
        } else {
            return Ok(());
        };
        Err(match self.automaton.locations[walk.location].owner {
            Some(owner) => self.symbols.procedures[owner].spot.unsupported(feature),
            None => self.file.unsupported(feature),
        })
    }

    fn variables(&self, location: usize) -> &Variables {
        &self.automaton.locations[location].variables
    }

    /// The variables that wait for the return from `switch`.
    fn waiting_for(&self, switch: &Switch) -> impl Iterator<Item = Variable> {
        let all = self.variables(switch.target).iter().copied();
        all.filter(|&own| !switch.call.assigns(own))
    }

    fn waiting_in(&self, stack: &Stack, content: fn(Variable) -> Content) -> Vec<Scope> {
        let scope = |switch| {
            self.waiting_for(switch)
                .map(|own| (own, content(own)))
                .collect()
        };
        stack.switches.iter().map(scope).collect()
    }

    fn enter(&self, stack: Stack, location: usize) -> Walk {
        Walk {
            waiting: self.waiting_in(&stack, Content::Held),
            scope: self
                .variables(location)
                .iter()
                .map(|&own| (own, Content::Held(own)))
                .collect(),
            stack,
            location,
        }
    }

    /// As in GROOVE, a recipe is one transaction more than the atomic block of its body, and a call is inside only those
    /// blocks that it enters itself.
    fn level_of(&self, stack: &Stack) -> usize {
        let level = |own: &Switch| own.transience + usize::from(self.symbols.is_recipe(&own.call));
        stack.switches.iter().map(level).sum()
    }

    fn level(&self, walk: &Walk) -> usize {
        self.level_of(&walk.stack) + self.automaton.locations[walk.location].transience
    }

    fn standing(&self, stack: &Stack, level: usize) -> Standing {
        if stack
            .switches
            .iter()
            .any(|own| self.symbols.is_recipe(&own.call))
        {
            Standing::Inner
        } else if level > 0 {
            stack.base.max(Standing::Transient)
        } else {
            stack.base
        }
    }

    /// Returns from the innermost procedure, if the walk knows its caller.
    fn leave(&self, walk: &mut Walk) -> Option<()> {
        let (switch, mut scope) = walk.stack.switches.pop().zip(walk.waiting.pop())?;
        let (_, callee) = self.symbols.callee(&switch.call)?;
        for (index, variable) in switch.call.outputs() {
            if let Some(content) = walk.scope.get(&callee.parameters[index].variable)
                && self.variables(switch.target).contains(&variable)
            {
                scope.insert(variable, content.clone());
            }
        }
        (walk.location, walk.scope) = (switch.target, scope);
        Some(())
    }

    /// Returns from all procedures that have ended.
    fn settle(&self, walk: &mut Walk) {
        while matches!(
            self.automaton.locations[walk.location].behaviour,
            Behaviour::Done
        ) && self.leave(walk).is_some()
        {}
    }

    /// That of a walk which has settled at the end of a recursive procedure.
    fn exit(&self, walk: &Walk) -> Option<Exit> {
        let location = &self.automaton.locations[walk.location];
        let procedure = location
            .owner
            .filter(|_| matches!(location.behaviour, Behaviour::Done))?;
        Some(Exit {
            procedure,
            base: walk.stack.base,
        })
    }

    fn target(&self, walk: &Walk, found: &mut Found) -> Target {
        match self.exit(walk) {
            Some(exit) => Target::Exit(exit),
            None => Target::Frame(FrameId(
                found
                    .frames
                    .insert_full((walk.stack.clone(), walk.location))
                    .0,
            )),
        }
    }

    fn site(&self, stack: Stack, found: &mut Found) -> Site {
        let call = stack.switches.last().map(|last| &last.call);
        let (procedure, callee) = call
            .and_then(|call| self.symbols.callee(call))
            .expect("a site ends in a call");
        let level = self.level_of(&stack);
        let exit = Exit {
            procedure,
            base: self.standing(&stack, level),
        };
        let mut walk = Walk {
            waiting: self.waiting_in(&stack, Content::Saved),
            scope: callee
                .outputs()
                .map(|own| (own, Content::Held(own)))
                .collect(),
            stack,
            location: 0,
        };
        let saved = walk.waiting.iter().flat_map(Scope::keys).copied().collect();
        self.leave(&mut walk);
        self.settle(&mut walk);
        let own = self
            .symbols
            .variables
            .iter()
            .positions(|own| own.owner == Some(procedure));
        let change = change(
            &own.map(Variable).collect(),
            slots(&walk.waiting, None).chain(slots([&walk.scope], None)),
        );
        Site {
            exit,
            level,
            saved,
            change,
            target: self.target(&walk, found),
        }
    }

    /// `held` has the variables of the state.
    fn cascade(
        &self,
        mut walk: Walk,
        held: &Variables,
        outputs: &Outputs<'_>,
        found: &mut Found,
    ) -> Parsed<Cascade> {
        self.settle(&mut walk);
        let location = &self.automaton.locations[walk.location];
        found.attempts += usize::from(!location.steps().is_empty());
        if found.attempts > MOST_ATTEMPTS
            || found.steps > MOST_STEPS
            || found.frames.len() > MOST_LOCATIONS
        {
            return Err(self.file.error(format!(
                "with their calls unfolded, the control programs may have at most {MOST_LOCATIONS} locations, \
                 {MOST_ATTEMPTS} attempts and {MOST_STEPS} steps"
            )));
        }
        let level = self.level(&walk);
        let standing = self.standing(&walk.stack, level);
        let mut properties = Vec::new();
        if location.has_properties && standing == Standing::Steady {
            for rule in self.actions.iter().positions(|own| !own.is_transformer()) {
                properties.push(self.step(
                    &walk,
                    &[self.property(rule, walk.location)],
                    held,
                    outputs,
                    found,
                )?);
            }
        }
        let offer = match &location.behaviour {
            Behaviour::Dead => Offer::Stuck,
            Behaviour::Done => self.exit(&walk).map_or(Offer::Done, Offer::Return),
            Behaviour::Trial(steps, [success, failure]) => {
                let steps = steps
                    .iter()
                    .map(|own| self.step(&walk, own, held, outputs, found))
                    .try_collect()?;
                let mut from = |location: usize| {
                    self.cascade(
                        Walk {
                            location,
                            ..walk.clone()
                        },
                        held,
                        outputs,
                        found,
                    )
                    .map(Box::new)
                };
                Offer::Trial {
                    steps,
                    besides: from(*success)?,
                    instead: (success != failure).then(|| from(*failure)).transpose()?,
                }
            }
        };
        Ok(Cascade {
            standing,
            level,
            properties,
            offer,
        })
    }

    fn property(&self, rule: usize, location: usize) -> Switch {
        let call = Call {
            unit: Unit::Rule(rule),
            arguments: vec![Argument::Open; self.actions[rule].pattern.parameters.len()],
        };
        Switch {
            source: location,
            call,
            transience: 0,
            target: location,
        }
    }

    fn step(
        &self,
        from: &Walk,
        switches: &[Switch],
        held: &Variables,
        outputs: &Outputs<'_>,
        found: &mut Found,
    ) -> Parsed<Step> {
        found.steps += 1;
        let level = self.level(from);
        let standing = self.standing(&from.stack, level);
        if standing != Standing::Inner {
            outputs.check_launch(switches, standing)?;
        }
        let is_counted = from.stack.base != Standing::Inner
            && outputs.is_counted(&from.stack.switches, switches);
        let mut walk = from.clone();
        let (action, inputs) = self.make(&mut walk, switches)?;
        self.settle(&mut walk);
        let may_rise =
            self.has_remove_policy || self.level(&walk) > level || self.exit(&walk).is_some();
        let mut contents = Vec::new();
        let mut sites = Vec::new();
        while let Some((stack, waiting)) = self.cut(&mut walk) {
            contents.extend(slots(&waiting, Some(sites.len())));
            sites.push(found.sites.insert_full(stack).0);
        }
        contents.extend(slots(walk.waiting.iter().chain([&walk.scope]), None));
        Ok(Step {
            application: Application {
                action,
                inputs,
                change: change(held, contents.into_iter()),
            },
            sites,
            target: self.target(&walk, found),
            may_rise,
            is_launch: standing != Standing::Inner
                && switches.iter().any(|own| self.symbols.is_recipe(&own.call)),
            is_counted,
        })
    }

    /// Enters the procedures of a step, and goes past its rule. Returns that rule with its inputs.
    fn make(&self, walk: &mut Walk, switches: &[Switch]) -> Parsed<(usize, Vec<Option<Content>>)> {
        for switch in switches {
            let input = |argument: &Argument| match argument {
                Argument::In(content) => self.substitute(content, &walk.scope).map(Some),
                Argument::Open | Argument::Out(_) => Ok(None),
            };
            let inputs: Vec<Option<Content>> =
                switch.call.arguments.iter().map(input).try_collect()?;
            let known = |own: Variable| Some((own, walk.scope.get(&own)?.clone()));
            let mut kept: Scope = self.waiting_for(switch).filter_map(known).collect();
            match switch.call.unit {
                Unit::Procedure(procedure) => {
                    let parameters = self.symbols.procedures[procedure].parameters.iter();
                    walk.scope = parameters
                        .zip(inputs)
                        .filter_map(|(own, input)| Some((own.variable, input?)))
                        .collect();
                    walk.stack.switches.push(switch.clone());
                    walk.waiting.push(kept);
                }
                Unit::Rule(rule) => {
                    let outputs = switch
                        .call
                        .outputs()
                        .filter(|(_, own)| self.variables(switch.target).contains(own));
                    kept.extend(outputs.map(|(index, own)| (own, Content::Parameter(index))));
                    (walk.location, walk.scope) = (switch.target, kept);
                    return Ok((rule, inputs));
                }
            }
        }
        unreachable!("a step ends in the call of a rule")
    }

    fn substitute(&self, content: &Content, scope: &Scope) -> Parsed<Content> {
        let result = match content {
            Content::Held(variable) => scope.get(variable).cloned().ok_or_else(|| {
                let label = &self.symbols.variable(*variable).label;
                self.file.error(format!(
                    "the variable `{label}` may be read before it has a value"
                ))
            })?,
            Content::Apply(operation, sort, operands) => {
                let operands = operands
                    .iter()
                    .map(|own| self.substitute(own, scope))
                    .try_collect()?;
                Content::Apply(*operation, *sort, operands)
            }
            Content::Saved(_) | Content::Parameter(_) | Content::Constant(_) => content.clone(),
        };
        if result.parts().len() > MOST_OPERATIONS {
            return Err(self.file.error(format!(
                "an argument may take at most {MOST_OPERATIONS} operations"
            )));
        }
        Ok(result)
    }

    /// Takes the calls up to the first of a recursive procedure off the bottom of the stack, with their variables.
    fn cut(&self, walk: &mut Walk) -> Option<(Stack, Vec<Scope>)> {
        let is_site = |own: &Switch| {
            self.symbols
                .callee(&own.call)
                .is_some_and(|(_, own)| own.is_recursive)
        };
        let last = walk.stack.switches.iter().position(is_site)?;
        let site = Stack {
            base: walk.stack.base,
            switches: walk.stack.switches.drain(..=last).collect(),
        };
        walk.stack.base = self.standing(&site, self.level_of(&site));
        Some((site, walk.waiting.drain(..=last).collect()))
    }
}

fn slots<'s>(
    scopes: impl IntoIterator<Item = &'s Scope>,
    site: Option<usize>,
) -> impl Iterator<Item = (Slot, Content)> {
    let all = scopes.into_iter().flatten();
    all.map(move |(&variable, content)| (Slot { variable, site }, content.clone()))
}

/// The change from a state with the variables `held` to one with `contents`.
fn change(held: &Variables, contents: impl Iterator<Item = (Slot, Content)>) -> Change {
    let stays = |(slot, content): &(Slot, Content)| {
        slot.site.is_none() && *content == Content::Held(slot.variable)
    };
    let (kept, assigned): (BTreeMap<Slot, Content>, _) = contents.partition(stays);
    let kept: BTreeSet<Variable> = kept.into_keys().map(|slot| slot.variable).collect();
    Change {
        dropped: held - &kept,
        assigned,
    }
}
