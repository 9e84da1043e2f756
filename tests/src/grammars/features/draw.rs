//! Random grammars in which any features meet. A new feature joins the language by joining `Feature`.

use dpo_laws::Choices;
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Feature {
    Injective,
    SinglePushout,
    SesquiPushout,
    Cloning,
    Subsorts,
    Simple,
    Symmetric,
    Attributes,
    Merging,
    Conditions,
    Paths,
    Degrees,
    Aggregates,
    Blocks,
    Per,
    Wildcards,
    Arguments,
    Priorities,
    Rates,
    Calls,
    OwnMatching,
    Least,
}

use Feature::*;

pub(super) const ALL: [Feature; 22] = [
    Injective,
    SinglePushout,
    SesquiPushout,
    Cloning,
    Subsorts,
    Simple,
    Symmetric,
    Attributes,
    Merging,
    Conditions,
    Paths,
    Degrees,
    Aggregates,
    Blocks,
    Per,
    Wildcards,
    Arguments,
    Priorities,
    Rates,
    Calls,
    OwnMatching,
    Least,
];

/// What means the same over a schema. Degrees count arrows there, and the others are declarations of labels.
pub(super) fn over_schemas() -> Vec<Feature> {
    let others = [Subsorts, Simple, Symmetric, Attributes, Degrees];
    ALL.into_iter()
        .filter(|own| !others.contains(own))
        .collect()
}

/// An element with a name makes all of its sort nodes of the encoding, and not hyperedges.
const NAMED: [&str; 4] = [
    "an_e: e(a, a)",
    "a_k: k(a, a)",
    "an_m: m(a)",
    "a_v: v[0](a)",
];

const SCHEMA: &str = "schema { sort Animal, e, k, m, v
    arrow from: e -> Animal  arrow to: e -> Animal  arrow start: k -> Animal  arrow end: k -> Animal
    arrow on: m -> Animal  arrow of: v -> Animal  value n: v -> int }";

/// Their own names are those of the rules that call them.
const CALLED: &str = "condition entered(a) { require e(x -> a) }
condition bare(a, b) { forbid k(a -> y) { when y != b } forbid m(b) }
condition twice(a, b) { matching injective require e(a -> b), e(a -> b) }
condition forked(a) { matching any require k(a -> x), e(a -> y) }
condition holds(a, i) { require v[i](a) }
condition above(i) { require v[w](x) { when w > i and not entered(x) } }";

/// The features of one grammar.
#[derive(Clone, Debug)]
pub(super) struct Language(pub(super) Vec<Feature>);

impl Language {
    /// Some of `among` that go together.
    pub(super) fn draw(among: &[Feature], choices: &mut Choices) -> Self {
        let mut language = Self(
            among
                .iter()
                .copied()
                .filter(|_| choices.below(5) > 2)
                .collect(),
        );
        if language.has(SinglePushout) {
            language.drop(&[SesquiPushout]);
        }
        if language.has(SesquiPushout) && language.has(Cloning) {
            language.drop(&[Subsorts, Blocks, Per, Injective, OwnMatching]);
            language.0.push(Injective);
        } else {
            language.drop(&[Cloning]);
        }
        if language.has(Arguments) {
            language.drop(&[Priorities]);
        }
        language
    }

    pub(super) fn has(&self, feature: Feature) -> bool {
        self.0.contains(&feature)
    }

    fn drop(&mut self, features: &[Feature]) {
        self.0.retain(|own| !features.contains(own));
    }

    /// One of the texts whose feature, if they need one, is there.
    fn pick(&self, options: Vec<(Option<Feature>, String)>, choices: &mut Choices) -> String {
        let allowed = options
            .into_iter()
            .filter(|(need, _)| need.is_none_or(|need| self.has(need)));
        choices.pick(allowed).unwrap().1
    }

    fn lines(&self, lines: &[(Feature, &str)]) -> String {
        let own = lines.iter().filter(|(feature, _)| self.has(*feature));
        own.map(|(_, line)| format!("{line}\n")).collect()
    }

    fn options(&self) -> String {
        self.lines(&[
            (Injective, "matching injective"),
            (SinglePushout, "rewriting spo"),
            (SesquiPushout, "rewriting sqpo"),
        ])
    }

    /// The declarations for hyperedges.
    pub(super) fn signature(&self) -> String {
        let roles = self.lines(&[
            (Subsorts, "sort Dog < Animal"),
            (Simple, "simple k, m"),
            (Symmetric, "symmetric e"),
            (Attributes, "attribute v, m"),
        ]);
        let edges =
            "sort Animal edge e(Animal -> Animal), k(Animal -> Animal), m(Animal), v[int](Animal)";
        format!(
            "{}{roles}{edges}\n{}",
            self.options(),
            self.lines(&[(Calls, CALLED)])
        )
    }

    /// A schema under which the same graphs and rules mean the same.
    pub(super) fn schema(&self, choices: &mut Choices) -> String {
        let named = NAMED.into_iter().filter(|_| choices.one_in(3));
        let named = named.chain(["a: Animal"]).join(", ");
        let called = self.lines(&[(Calls, CALLED)]);
        format!(
            "{}{SCHEMA}\ngraph named {{ {named} }}\n{called}",
            self.options()
        )
    }

    pub(super) fn sort(&self, choices: &mut Choices) -> &'static str {
        if self.has(Subsorts) && choices.one_in(3) {
            "Dog"
        } else {
            "Animal"
        }
    }

    pub(super) fn graph(&self, choices: &mut Choices) -> String {
        let count = 2 + choices.below(2);
        let nodes = (0..count)
            .map(|node| format!("n{node}: {}", self.sort(choices)))
            .join(", ");
        let edges = (0..2 + choices.below(4)).map(|_| {
            let [a, b] = [0; 2].map(|_| choices.below(count));
            let options = [
                format!("e(n{a} -> n{b})"),
                format!("e(n{b} -> n{a})"),
                format!("k(n{a} -> n{b})"),
                format!("m(n{a})"),
                format!("v[{b}](n{a})"),
            ];
            choices.pick(options).unwrap()
        });
        format!("graph start {{ {nodes}, {} }}\n", { edges }.join(", "))
    }

    pub(super) fn test(&self, nodes: &[&str], choices: &mut Choices) -> String {
        let [a, b] = [0; 2].map(|_| *choices.pick(nodes).unwrap());
        let options = vec![
            (None, String::new()),
            (None, format!("when {a} != {b}")),
            (Some(Conditions), format!("forbid m({a}) {{}}")),
            (Some(Conditions), format!("require k({a} -> t) {{}}")),
            (
                Some(Conditions),
                format!("forbid e({a} -> t) {{ forbid k(t -> {b}) }}"),
            ),
            (Some(Conditions), "forbid v[w](t) { when w > 1 }".to_owned()),
            (Some(Paths), format!("when e+({a} -> {b})")),
            (
                Some(Paths),
                format!("when not (e . -k | [m] . k)*({a} -> {b})"),
            ),
            (Some(Paths), format!("require (-e . ?)({a} -> far) {{}}")),
            (
                Some(Degrees),
                format!("when indegree({a}) > outdegree({b})"),
            ),
            (Some(Aggregates), format!("when count(e({a} -> t)) != 1")),
            (
                Some(Aggregates),
                "when sum(w for v[w](t) { forbid m(t) }) < 2".to_owned(),
            ),
            (Some(Calls), format!("when entered({a})")),
            (Some(Calls), format!("when not bare({a}, {b})")),
            (
                Some(Calls),
                format!("when twice({a}, {b}) or not forked({b})"),
            ),
            (
                Some(Calls),
                format!("forbid v[w]({a}) {{ when above(w) or holds({b}, w + 1) }}"),
            ),
            (Some(Calls), format!("when entered({a}) == holds({b}, 1)")),
            (Some(Subsorts), format!("forbid {a}: Dog {{}}")),
            (Some(Subsorts), format!("when sort({a}) == sort({b})")),
        ];
        self.pick(options, choices)
    }

    /// A named condition, on up to two nodes.
    pub(super) fn condition(&self, name: &str, choices: &mut Choices) -> String {
        let sort = self.sort(choices);
        let patterns = [
            "",
            ", m(a)",
            ", e(a -> b)",
            ", k(a -> b)",
            ", k(a -> a)",
            ", m(a), m(b)",
            ", e(a -> b), k(b -> a)",
            ", e(a -> b), e(a -> c)",
            ", k(a -> b), k(a -> c)",
            ", v[0](a)",
            ", v[i](a), v[i](b)",
        ];
        let items = choices.pick(patterns).unwrap();
        let nodes: &[&str] = if items.contains('b') {
            &["a", "b"]
        } else {
            &["a"]
        };
        let bound = choices.below(4);
        let options = vec![
            (None, self.test(nodes, choices)),
            (None, self.test(nodes, choices)),
            (None, format!("forbid {{ {} }}", self.test(nodes, choices))),
            (Some(Degrees), format!("when outdegree(a) == {bound}")),
            (
                Some(Aggregates),
                format!("when count(k(s -> t)) + count(m(s)) == {bound}"),
            ),
            (
                Some(Aggregates),
                format!("when count(s: Animal) == {bound}"),
            ),
        ];
        let keyword = choices.pick(["forbid", "forbid", "require"]).unwrap();
        format!(
            "condition {name} {{ {keyword} a: {sort}{items} {{ {} }} }}\n",
            self.pick(options, choices)
        )
    }

    /// What a level does with its own node, and one that is `near`.
    fn effect(&self, own: &str, near: &str, is_top: bool, choices: &mut Choices) -> String {
        let sort = self.sort(choices);
        let value = format!("n{own}");
        let mut options = vec![
            (None, format!("keep {own}: {sort} create m({own})")),
            (
                None,
                format!("keep {own}: {sort} delete e({near} -> {own})"),
            ),
            (
                None,
                format!("delete e({own} -> {near}) create k({near} -> {own})"),
            ),
            (
                None,
                format!("keep k({own} -> {near}) delete m({own}) create v[1]({near})"),
            ),
            (
                None,
                format!("delete v[{value}]({own}) create v[{value} - 1]({own}) when {value} > 0"),
            ),
            (
                None,
                format!("delete m({own}) create new{own}: {sort}, e({near} -> new{own})"),
            ),
            (
                None,
                format!("keep {own}: Animal delete gone{own}: {sort}, e({own} -> gone{own})"),
            ),
            (
                Some(Merging),
                format!("delete k({near} -> {own}) merge {near} = {own}"),
            ),
        ];
        if !self.has(Cloning) {
            options.push((
                Some(Degrees),
                format!("delete m({own}) create v[indegree({near})]({own})"),
            ));
        }
        if self.has(Subsorts) && self.has(Blocks) && !self.has(Cloning) {
            options.push((
                Some(Merging),
                format!("delete m({own}) create new{own}: Animal, k(new{own} -> {near}) merge {own} = new{own}"),
            ));
        }
        if is_top {
            options.extend([
                (
                    None,
                    format!("delete e({own} -> other) create e(other -> {own})"),
                ),
                (
                    None,
                    format!("keep e({own} -> left) delete e(right -> {own})"),
                ),
                (
                    Some(Merging),
                    format!("delete e({own} -> other) merge {own} = other"),
                ),
                (
                    Some(Wildcards),
                    format!("delete ?l({own} -> other) create m(other)"),
                ),
                (
                    Some(Wildcards),
                    format!("delete ?l({own} -> other) create ?l(other -> {own}) when l != \"k\""),
                ),
                (Some(Cloning), format!("delete m({own}) clone twin = {own}")),
                (
                    Some(Cloning),
                    format!("keep e({own} -> other) clone twin = {own} create k(twin -> {own})"),
                ),
            ]);
        }
        self.pick(options, choices)
    }

    /// The clauses of a rule or a block, which matches the first of `names` beside the `outer` nodes.
    fn level(&self, outer: &[&str], names: &[&str], choices: &mut Choices) -> String {
        let own = names[0];
        let nodes = [outer, &names[..1]].concat();
        let near = *choices.pick(&nodes).unwrap();
        let mut text = self.effect(own, near, outer.is_empty(), choices);
        if choices.one_in(2) {
            text += &format!(" {}", self.test(&nodes, choices));
        }
        if self.has(Per) && choices.one_in(2) {
            text += &format!(" per {{ {near} }}");
        }
        if self.has(Blocks) && text.contains("gone") && choices.one_in(2) {
            text += &format!(" forall {{ delete e(gone{own} -> any) }}");
        }
        if self.has(Blocks) && names.len() > 1 && !choices.one_in(2 + outer.len().min(1)) {
            let quantifier = choices
                .pick(["forall", "forall", "exists", "optional", "either"])
                .unwrap();
            text += &format!(
                " {quantifier} {{ {} }}",
                self.level(&nodes, &names[1..], choices)
            );
            if quantifier == "either" {
                let other = match choices.one_in(3) {
                    true => self.test(&nodes, choices),
                    false => self.level(&nodes, &names[1..], choices),
                };
                text += &format!(" either {{ {other} }}");
            }
        }
        text
    }

    /// A rate, the brace, and the clause that binds its value. Matches that count as one would need one rate.
    fn opening(&self, choices: &mut Choices) -> &'static str {
        if !self.has(Rates) {
            "{"
        } else if self.has(Per) || choices.one_in(2) {
            choices.pick(["rate 1 {", "rate 2 {"]).unwrap()
        } else {
            choices
                .pick(["rate u + 1 { keep v[u](x)", "rate 2 * u { keep v[u](apart)"])
                .unwrap()
        }
    }

    /// What only a whole rule may say, if anything.
    fn own_options(&self, choices: &mut Choices) -> String {
        let nothing = || (None, String::new());
        let option = |feature, text: &str| (Some(feature), text.to_owned());
        let matching = vec![
            nothing(),
            option(OwnMatching, "matching any"),
            option(OwnMatching, "matching injective"),
        ];
        let mut least = vec![
            nothing(),
            option(Least, "least c keep v[c](x)"),
            option(Least, "least 0 - c keep v[c](cheap)"),
            option(Least, "least count(k(x -> t))"),
        ];
        if self.has(Least) {
            least.push(option(Degrees, "least outdegree(x)"));
        }
        format!(
            "{} {}",
            self.pick(matching, choices),
            self.pick(least, choices)
        )
    }

    /// What a rule does with its parameter, the calls that run, and one that does not.
    fn parameter(&self, choices: &mut Choices) -> [&'static str; 3] {
        if self.has(Wildcards) && choices.one_in(2) {
            let calls = [r#"r0("e")"#, r#"r0("k") | r0("e")"#, r#"r0("k") | r0(_)"#];
            return [
                "delete ?p(x -> wild)",
                choices.pick(calls).unwrap(),
                r#"r0("k")"#,
            ];
        }
        [
            choices.pick(["keep v[p](x)", "create v[p](x)"]).unwrap(),
            choices
                .pick(["r0(1)", "r0(0) | r0(2)", "r0(1) | r0(1)"])
                .unwrap(),
            "r0(3)",
        ]
    }

    /// Two rules, all of whose calls may be taken at any time.
    pub(super) fn rules(&self, choices: &mut Choices) -> String {
        let [first, second] = [0; 2].map(|_| self.level(&[], &["x", "y", "z"], choices));
        let [one, other] =
            [0; 2].map(|_| format!("{} {}", self.opening(choices), self.own_options(choices)));
        if self.has(Arguments) {
            let [parameter, calls, idle] = self.parameter(choices);
            format!(
                "rule r0(p) {one} {parameter} {first} }}\nrule r1 {other} {second} }}\nprogram main = ({calls} | r1)!\nprogram demo = {idle}\n"
            )
        } else {
            let priority = if self.has(Priorities) {
                "priority 1"
            } else {
                ""
            };
            format!("rule r0 {priority} {one} {first} }}\nrule r1 {other} {second} }}\n")
        }
    }
}
