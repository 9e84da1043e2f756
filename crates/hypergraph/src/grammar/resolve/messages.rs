//! The words for what is wrong with a grammar.

use std::fmt;

use itertools::Itertools;

use super::{Container, Counted, Doubt, GrammarError, ItemKind, Missing, Mistake, Wanted};

use crate::graphs::{is_declared_directed, needs_two_nodes};

const NEVER: &str = "this rule can never apply";

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in `{}`: {}", self.declaration, self.message())
    }
}

impl ItemKind {
    fn noun(self) -> &'static str {
        match self {
            Self::Node => "node",
            Self::Element => "element",
        }
    }

    fn with_article(self) -> &'static str {
        match self {
            Self::Node => "a node",
            Self::Element => "an element",
        }
    }
}

impl GrammarError {
    fn message(&self) -> String {
        let name = &self.subject;
        let noun = self.items.noun();
        let one = self.items.with_article();
        match &*self.cause {
            Mistake::Unknown { wanted, hint } => format!("{}{hint}", self.unknown(*wanted)),
            Mistake::DeclaredTwice => format!("`{name}` is declared twice"),
            Mistake::CircularSort => format!("the sort `{name}` lies below itself"),
            Mistake::SymmetricNotBinary => needs_two_nodes(name),
            Mistake::DeclaredDirected => is_declared_directed(name),
            Mistake::NameOfCommand => format!(
                "a grammar that uses `{name}` cannot also give that name to a rule or a program"
            ),
            Mistake::IllTyped(error) => error.to_string(),
            Mistake::SecondSort(sort) => format!("this {noun} has the sort `{sort}` already"),
            Mistake::UnmergeableWith(other) => {
                format!("`{other}` and `{name}` have different sorts, so they cannot be merged")
            }
            Mistake::NewNodeMatched => {
                format!("the {noun} `{name}` is new, so only `create` may name it")
            }
            Mistake::DeletedNodeUsed => format!(
                "the {noun} `{name}` is deleted, so only `delete` and conditions may name it"
            ),
            Mistake::Misplaced(container) => permitted(*container).into(),
            Mistake::SetWithoutSchema => {
                "`set` needs a schema; here, delete the edge and create another".into()
            }
            Mistake::CloneUnder(approach) => {
                format!("`clone` needs `rewriting sqpo`, but this grammar has `{approach}`")
            }
            Mistake::CloneBesideLevels => {
                "`clone` does not go with blocks, `per`, subsorts, or values that read the graph"
                    .into()
            }
            Mistake::CloneBesideOpenMerge => "`clone` does not go with a `merge` of open images; give the merged elements the same images".into(),
            Mistake::TwinNameTaken => format!("a twin needs a new name, but `{name}` is taken"),
            Mistake::TwinWithOwnSort => {
                "a twin has the sort of its original; state the sort there".into()
            }
            Mistake::WildcardUntyped => {
                "a wildcard label needs `edge` declarations, which say what it can stand for".into()
            }
            Mistake::WildcardsUnfit => "no declared label fits the wildcards".into(),
            Mistake::NoLabel(value) => format!(
                "a call gives the wildcard `{name}` the argument {}, which it cannot stand for",
                value.excerpt()
            ),
            Mistake::WildcardUnbound => {
                "a wildcard label must be bound by the rule's own `keep` or `delete`".into()
            }
            Mistake::NodeAsValue => format!("`{name}` is {one}, not a value"),
            Mistake::ValueAsNode => format!("a call gives `{name}` a value, but here it is {one}"),
            Mistake::Recursive(others) => {
                let through = others.iter().map(|own| format!("`{own}`")).join(", then ");
                let word = if others.is_empty() { "" } else { " through " };
                format!("the condition `{name}` calls itself{word}{through}; a path such as `next+(a -> b)` can follow edges any number of times")
            }
            Mistake::ConditionAsLabel(nodes) => {
                let call = format!("{name}({})", nodes.iter().format(", "));
                format!("`{name}` is a condition, and no label; write `when {call}` or `when not {call}`")
            }
            Mistake::Repeated => format!("there may be only one `{name}` clause"),
            Mistake::ValueAsTest => "`when` needs a comparison, not a value".into(),
            Mistake::NodeNeeded => format!("`{name}` takes the name of {one}"),
            Mistake::MalformedIs => format!("`is` takes {one} and a sort, or a value and a type"),
            Mistake::Arity { wanted, found } => {
                let wanted = [wanted.start(), wanted.end()]
                    .into_iter()
                    .dedup()
                    .join(" to ");
                format!("the number of arguments of `{name}` must be {wanted}, not {found}")
            }
            Mistake::NotConstant => "a constant cannot depend on a graph".into(),
            Mistake::Fails(error) => error.cause.to_string(),
            Mistake::MeasureInRule => "only an observable may have a measure".into(),
            Mistake::RateReadsGraph => format!(
                "a rate may use only the values of the match and `count`, not its {noun}s or the graph around it"
            ),
            Mistake::PathCannotFollow => format!(
                "a path follows edges with one source and one target, and every `{name}` has another shape"
            ),
            Mistake::PathCannotTest => {
                format!("a path tests edges on one node, and every `{name}` has another shape")
            }
            Mistake::Parameters(wanted) => format!(
                "the parameters of `{name}` are ({})",
                wanted.iter().format(", ")
            ),
            Mistake::PriorityBesideMain => {
                "priorities order the rules only where there is no program `main`".into()
            }
            Mistake::Unguarded => format!("`{name}` can call itself before it makes a step"),
            Mistake::Control(error) => error.to_string(),
            Mistake::TooMany(counted, most) => self.too_many(*counted, *most),
            Mistake::Encoding(error) => error.to_string(),
            Mistake::Doubtful(doubt) => self.doubt(doubt),
        }
    }

    fn unknown(&self, wanted: Wanted) -> String {
        let name = &self.subject;
        let one = self.items.with_article();
        match wanted {
            Wanted::KeptNode => format!("`{name}` is not {one} that the rule keeps"),
            Wanted::MatchedNode => format!("`{name}` is not {one} that a pattern matches"),
            Wanted::Variable => format!("`{name}` is not bound by a pattern"),
            Wanted::Constant => format!("`{name}` is not an earlier constant"),
            Wanted::Program => format!("there is no program `{name}`"),
            Wanted::Sort => format!("the sort `{name}` is not declared"),
            Wanted::Label => format!("the label `{name}` is not declared"),
            Wanted::Type => {
                format!("`{name}` is none of the types int, string, bool, real and list")
            }
            Wanted::Rule => format!("there is no rule `{name}`"),
            Wanted::RuleOrProgram => format!("there is no rule or program `{name}`"),
            Wanted::RuleOrCondition => format!("there is no rule or condition `{name}`"),
            Wanted::Function => format!("there is no function `{name}`, and no such condition"),
        }
    }

    fn too_many(&self, counted: Counted, most: usize) -> String {
        match (counted, self.items) {
            (Counted::Items, ItemKind::Node) => {
                format!("a rule may have at most {most} nodes, edges and conditions")
            }
            (Counted::Items, ItemKind::Element) => {
                format!("a rule may have at most {most} elements, images, values and conditions")
            }
            (Counted::Combinations, _) => {
                format!("the wildcards of a rule may have at most {most} combinations")
            }
            (Counted::Depth, _) => {
                format!("with the conditions that it calls, this is nested more than {most} deep")
            }
            (Counted::Priorities, _) => {
                format!("a grammar may have at most {most} different priorities")
            }
        }
    }

    fn doubt(&self, doubt: &Doubt) -> String {
        let name = &self.subject;
        let noun = self.items.noun();
        match doubt {
            Doubt::LoneNode(hint) => format!("the new {noun} `{name}` is named only once{hint}"),
            Doubt::ForbidsItself => format!("{NEVER}: it forbids what its left side has"),
            Doubt::NoLabelPasses => format!("{NEVER}: its `when` rules out every label"),
            Doubt::NeverCalled => {
                format!("{NEVER}: it needs arguments, and no program `main` gives them")
            }
            Doubt::Unreachable(item) => format!(
                "{NEVER} to the grammar's graphs: nothing provides {}",
                self.missing(item)
            ),
            Doubt::Unprovided(item) => {
                format!("no graph has and no rule creates {}", self.missing(item))
            }
            Doubt::CounterObserved => format!(
                "an observable counts matches, so this counts the edges `{name}` and not their values"
            ),
        }
    }

    fn missing(&self, item: &Missing) -> String {
        let name = &self.subject;
        let what = match self.items {
            ItemKind::Element => format!("an element of sort `{name}`"),
            ItemKind::Node if item.is_edge => format!("an edge like this `{name}`"),
            ItemKind::Node if name.is_empty() => "a node without a sort".into(),
            ItemKind::Node => format!("a node of sort `{name}`"),
        };
        format!("{what}{}", item.hint)
    }
}

fn permitted(container: Container) -> &'static str {
    match container {
        Container::Condition => "a condition may hold only `forbid`, `require` and `when`",
        Container::Observable => {
            "an observable may hold only `keep`, `forbid`, `require` and `when`"
        }
        Container::Block => {
            "a block may hold no `clone`, `least`, `matching`, priority, rate or parameters"
        }
    }
}
