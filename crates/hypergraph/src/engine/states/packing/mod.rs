//! States of grammars that keep their nodes, without canonical labelling.
//!
//! If no rule creates, deletes, merges or clones a node, all states share a *frame*: the nodes, and the edges of the kinds that
//! no rule changes. Each other edge is a *fact*: a site in the frame, with values. An isomorphism between two states takes
//! the frame to itself. So if the frame has few symmetries, the key of a state is the least image of its facts under them.
//!
//! | File | Holds |
//! | --- | --- |
//! | `sites` | A number for each kind of edge at each tuple of nodes, and its images |
//! | `facts` | Sets of facts, and their keys |
//! | `frame` | Whether a grammar has a frame, and how a key is loaded |
//! | `packer` | The keys of a loaded graph and of its successors |
//! | `grounding`, `ground` | All matches that can ever occur, found once, so that a state needs no graph |

mod facts;
mod frame;
mod ground;
mod grounding;
mod packer;
mod sites;

pub(super) use facts::is_packed;
pub(super) use frame::{Changes, Frame};
pub(super) use ground::{Ground, Situation};
pub(super) use packer::Packer;
