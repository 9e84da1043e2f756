//! Between offsets in a text and its lines and columns.

use dpo_hypergraph::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Position {
    offset: usize,
    pub(super) line: usize,
    pub(super) column: usize,
}

impl Position {
    pub(super) const START: Self = Self {
        offset: 0,
        line: 1,
        column: 1,
    };

    /// The position at `offset`. It costs the distance, so that reading one long line stays linear.
    pub(super) fn moved_to(self, offset: usize, text: &str) -> Self {
        let passed = &text[offset.min(self.offset)..offset.max(self.offset)];
        let lines = passed.bytes().filter(|&byte| byte == b'\n').count();
        let is_forward = offset >= self.offset;
        let column = if lines > 0 {
            text[..offset]
                .chars()
                .rev()
                .take_while(|&c| c != '\n')
                .count()
                + 1
        } else if is_forward {
            self.column + passed.chars().count()
        } else {
            self.column - passed.chars().count()
        };
        let line = if is_forward {
            self.line + lines
        } else {
            self.line - lines
        };
        Self {
            offset,
            line,
            column,
        }
    }

    pub(super) fn offset_of(place: &Place, text: &str) -> usize {
        let earlier = text
            .split_inclusive('\n')
            .take(place.line().saturating_sub(1));
        let start: usize = earlier.map(str::len).sum();
        let before = text[start..].chars().take(place.column().saturating_sub(1));
        start + before.map(char::len_utf8).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn a_position_does_not_depend_on_the_one_before() {
        let text = "aé\n\nb→c\nd";
        let offsets = text.char_indices().map(|(offset, _)| offset);
        for (one, other) in offsets.clone().cartesian_product(offsets) {
            let direct = Position::START.moved_to(other, text);
            assert_eq!(
                Position::START.moved_to(one, text).moved_to(other, text),
                direct
            );
            let place = Place::new("", direct.line, direct.column);
            assert_eq!(Position::offset_of(&place, text), other);
        }
    }
}
