//! Regular paths, taken apart at their steps.

use itertools::Itertools;

use crate::{Name, Path};

/// The walk that stays where it is.
pub(super) const STAY: Path = Path::Sequence(Vec::new());

/// One of `parts` after the other.
pub(super) fn sequence(parts: impl IntoIterator<Item = Path>) -> Path {
    let flat = parts.into_iter().flat_map(|part| match part {
        Path::Sequence(inner) => inner,
        other => vec![other],
    });
    <[Path; 1]>::try_from(flat.collect_vec()).map_or_else(Path::Sequence, |[only]| only)
}

/// The same walks, with `Reverse` only around single steps.
pub(super) fn normal(path: &Path) -> Path {
    turned(path, false)
}

fn turned(path: &Path, is_reversed: bool) -> Path {
    let each = |parts: &[Path]| {
        parts
            .iter()
            .map(|part| turned(part, is_reversed))
            .collect_vec()
    };
    match path {
        Path::Reverse(inner) => turned(inner, !is_reversed),
        Path::Sequence(parts) if is_reversed => sequence(each(parts).into_iter().rev()),
        Path::Sequence(parts) => sequence(each(parts)),
        Path::Choice(parts) => Path::Choice(each(parts)),
        Path::Repeat(inner) => Path::Repeat(Box::new(turned(inner, is_reversed))),
        Path::Edge(..) | Path::Through(..) | Path::AnyEdge if is_reversed => {
            Path::Reverse(Box::new(path.clone()))
        }
        Path::Edge(..) | Path::Through(..) | Path::AnyEdge | Path::Flag(..) | Path::Sort(_) => {
            path.clone()
        }
    }
}

/// A path with one of its steps picked out.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Split {
    pub(super) before: Path,
    pub(super) step: Path,
    pub(super) after: Path,
}

/// Each step of each walk of a [`normal`] path is that of one of these. Splitting `after` again and again gives finitely many.
pub(super) fn splits(path: &Path) -> Vec<Split> {
    let around = |before: &[Path], split: Split, after: &[Path]| Split {
        before: sequence(before.iter().cloned().chain([split.before])),
        after: sequence([split.after].into_iter().chain(after.iter().cloned())),
        ..split
    };
    match path {
        Path::Choice(parts) => parts.iter().flat_map(splits).collect(),
        Path::Sequence(parts) => {
            let each = parts.iter().enumerate().flat_map(|(index, part)| {
                let own = splits(part).into_iter();
                own.map(move |split| around(&parts[..index], split, &parts[index + 1..]))
            });
            each.collect()
        }
        Path::Repeat(inner) => {
            let any = [(**inner).clone().star()];
            splits(inner)
                .into_iter()
                .map(|split| around(&any, split, &any))
                .collect()
        }
        step => vec![Split {
            before: STAY,
            step: step.clone(),
            after: STAY,
        }],
    }
}

/// Whether `path` has a walk without edges, at a node that has just the sorts for which `has_sort` holds.
pub(super) fn may_stay(path: &Path, has_sort: &dyn Fn(&Name) -> bool) -> bool {
    match path {
        Path::Sequence(parts) => parts.iter().all(|part| may_stay(part, has_sort)),
        Path::Choice(parts) => parts.iter().any(|part| may_stay(part, has_sort)),
        Path::Repeat(inner) | Path::Reverse(inner) => may_stay(inner, has_sort),
        Path::Sort(sort) => has_sort(sort),
        Path::Edge(..) | Path::Through(..) | Path::AnyEdge | Path::Flag(..) => false,
    }
}

/// If a [`normal`] path is one or more, or any number, of steps along edges, those steps.
pub(super) fn repeated_steps(path: &Path) -> Option<Vec<&Path>> {
    let inner = match path {
        Path::Repeat(inner) => &**inner,
        Path::Choice(parts) => match &parts[..] {
            [stay, Path::Repeat(inner)] if *stay == STAY => inner,
            _ => return None,
        },
        _ => return None,
    };
    let steps = match inner {
        Path::Choice(parts) => parts.iter().collect(),
        only => vec![only],
    };
    let is_step = |step: &&Path| {
        matches!(
            step,
            Path::Edge(..) | Path::Through(..) | Path::AnyEdge | Path::Reverse(_)
        )
    };
    steps.iter().all(is_step).then_some(steps)
}
