//! Opening a link to each other process. Each calls those before it, and is called by those after it.

use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::link::{Link, LinkError};
use super::lobby::{Greeting, Lobby, Peer};
use super::{Cause, Cluster, ClusterError, Key};

/// The pause before the next call, and that before the next look at the callers.
const RETRY: Duration = Duration::from_millis(10);
const POLL: Duration = Duration::from_millis(1);
/// How long one attempt to connect may take.
const ATTEMPT: Duration = Duration::from_secs(2);

/// The link to each process, and `None` for this one.
pub(super) fn connect(cluster: &Cluster) -> Result<Vec<Option<Link>>, ClusterError> {
    let own = cluster.index;
    let failure = |cause| cluster.failure(own, cause);
    let address = cluster.addresses.get(own);
    let address = address.ok_or_else(|| failure(Cause::NotListed))?;
    let lobby =
        Lobby::open(address).map_err(|error| failure(Cause::CannotListen(error.to_string())))?;
    if cluster.addresses.len() == 1 {
        return Ok(vec![None]);
    }
    let users_key = || Key::read_or_create(&Key::user_file()?);
    let key = cluster.key.clone().map_or_else(users_key, Ok);
    let mut meeting = Meeting {
        cluster,
        key: key.map_err(|error| failure(Cause::NoKey(error)))?,
        lobby,
        deadline: Instant::now() + cluster.patience,
        links: cluster.addresses.iter().map(|_| None).collect(),
        different: None,
    };
    let met = meeting.meet_all();
    match meeting.different {
        Some(process) => Err(cluster.failure(process, Cause::OtherIdentity)),
        None => met.map(|()| meeting.links),
    }
}

struct Meeting<'a> {
    cluster: &'a Cluster,
    key: Key,
    lobby: Lobby,
    deadline: Instant,
    links: Vec<Option<Link>>,
    /// The first process with another identity. It is reported only when all have been met, so that each sees it too.
    different: Option<usize>,
}

impl Meeting<'_> {
    fn meet_all(&mut self) -> Result<(), ClusterError> {
        let own = self.cluster.index;
        while let Some(missing) = (0..self.links.len()).find(|&process| self.lacks(process)) {
            let (peer, pause) = if missing < own {
                (self.call(missing)?, RETRY)
            } else {
                (self.answer()?, POLL)
            };
            match peer {
                Some(peer) => self.admit(peer),
                None if Instant::now() < self.deadline => std::thread::sleep(pause),
                None => return Err(self.absence(missing)),
            }
        }
        Ok(())
    }

    fn lacks(&self, process: usize) -> bool {
        process != self.cluster.index && self.links.get(process).is_some_and(Option::is_none)
    }

    fn greeting(&self) -> Greeting {
        Greeting {
            index: self.cluster.index,
            identity: self.cluster.identity,
        }
    }

    /// `None` if the process cannot be reached yet.
    fn call(&self, process: usize) -> Result<Option<Peer>, ClusterError> {
        match self.greet(&self.cluster.addresses[process]) {
            Ok(peer) if peer.greeting.index == process => Ok(Some(peer)),
            Ok(peer) => Err(self.cluster.failure(peer.greeting.index, Cause::Unexpected)),
            Err(LinkError::OtherKey) => Err(self.cluster.failure(process, Cause::OtherKey)),
            Err(_) => Ok(None),
        }
    }

    fn greet(&self, address: &str) -> Result<Peer, LinkError> {
        let socket = address
            .to_socket_addrs()?
            .find_map(|address| TcpStream::connect_timeout(&address, ATTEMPT).ok())
            .ok_or(io::Error::from(io::ErrorKind::NotConnected))?;
        // The other answers only once it has met all before it.
        let time_left = self.deadline.saturating_duration_since(Instant::now());
        socket.set_read_timeout(Some(time_left.max(RETRY)))?;
        let mut link = Link::call(Arc::new(socket), &self.key)?;
        link.outgoing.send(&self.greeting())?;
        let greeting = link.incoming.receive()?;
        Ok(Peer { link, greeting })
    }

    /// `None` if no process has called yet. Only a caller with the key can cause an error.
    fn answer(&mut self) -> Result<Option<Peer>, ClusterError> {
        let Some(mut peer) = self.lobby.poll(&self.key) else {
            return Ok(None);
        };
        // The caller counts on the link once it has this, so it is sent only when the lobby cannot drop it any more.
        if peer.link.outgoing.send(&self.greeting()).is_err() {
            return Ok(None);
        }
        if !self.lacks(peer.greeting.index) {
            return Err(self.cluster.failure(peer.greeting.index, Cause::Unexpected));
        }
        Ok(Some(peer))
    }

    fn admit(&mut self, Peer { link, greeting }: Peer) {
        if greeting.identity != self.cluster.identity {
            self.different.get_or_insert(greeting.index);
        }
        self.links[greeting.index] = Some(link);
    }

    fn absence(&self, process: usize) -> ClusterError {
        let cause = if self.lobby.has_seen_other_key() {
            Cause::MissingOrOtherKey(self.cluster.patience)
        } else {
            Cause::Missing(self.cluster.patience)
        };
        self.cluster.failure(process, cause)
    }
}
