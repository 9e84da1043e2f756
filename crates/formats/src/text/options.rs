//! What a caller may choose about how a source is read.

/// How an undirected edge of DOT, GraphML or JSON is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undirected {
    /// As a symmetric edge, which rules match both ways.
    #[default]
    Symmetric,
    /// As one directed edge, from the node that is named first.
    Once,
    /// As one directed edge in each direction. A loop stays one.
    Pairs,
}

/// What the places and transitions of a net are called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Naming {
    /// By their ids, or by their names where the ids are only numbers.
    #[default]
    Readable,
    /// Always by their ids.
    Ids,
}

/// What a file may say about which steps count. To pass over it would answer another question than the file asks, so a
/// file with one is refused unless the caller [admits](crate::Source::admitting) it.
#[cfg(feature = "terms")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restriction {
    /// Only innermost or outermost steps; see [`strategy`](crate::terms::Problem::strategy).
    Strategy,
    /// See [`relative_rules`](crate::terms::Problem::relative_rules).
    RelativeRules,
}
