//! All agendas of a store, and which of them listen.

use super::agenda::{Agenda, AgendaId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Agendas {
    pub(super) all: Vec<Agenda>,
    /// It holds at least those that are not asleep. Only a search wakes one.
    pub(super) awake: Vec<AgendaId>,
    /// For each agenda, its position in `awake`.
    positions: Vec<Option<usize>>,
}

impl Agendas {
    /// Adds an agenda that is asleep.
    pub(crate) fn push(&mut self, agenda: Agenda) -> AgendaId {
        debug_assert!(agenda.is_asleep());
        self.all.push(agenda);
        self.positions.push(None);
        AgendaId(self.all.len() - 1)
    }

    /// Lends one agenda to `search`.
    #[inline]
    pub(crate) fn with<T>(&mut self, id: AgendaId, search: impl FnOnce(&mut Agenda) -> T) -> T {
        let result = search(&mut self.all[id.0]);
        if self.all[id.0].is_asleep() == self.positions[id.0].is_some() {
            self.toggle(id);
        }
        result
    }

    fn toggle(&mut self, id: AgendaId) {
        let Some(position) = self.positions[id.0].take() else {
            self.positions[id.0] = Some(self.awake.len());
            return self.awake.push(id);
        };
        self.awake.swap_remove(position);
        if let Some(moved) = self.awake.get(position) {
            self.positions[moved.0] = Some(position);
        }
    }
}
