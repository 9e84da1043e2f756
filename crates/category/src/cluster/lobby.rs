//! Callers that have not yet shown that they have the key. They are greeted side by side, so that none holds up another.

use std::collections::VecDeque;
use std::io;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Key;
use super::link::{Link, LinkError};

/// Beyond so many callers, or after so long, the oldest is dropped. A true process then calls again.
const MOST_CALLERS: usize = 128;
const LONGEST_STAY: Duration = Duration::from_secs(5);

/// The first value on a link, in each direction. The caller's comes first.
#[derive(Deserialize, Serialize)]
pub(super) struct Greeting {
    pub(super) index: usize,
    pub(super) identity: u128,
}

/// A process that has the key.
pub(super) struct Peer {
    pub(super) link: Link,
    pub(super) greeting: Greeting,
}

struct Caller {
    socket: Arc<TcpStream>,
    since: Instant,
    thread: JoinHandle<Result<Peer, LinkError>>,
}

impl Caller {
    fn greet(socket: TcpStream, key: Key) -> io::Result<Self> {
        socket.set_nonblocking(false)?;
        let socket = Arc::new(socket);
        let shared = Arc::clone(&socket);
        let thread = std::thread::Builder::new().spawn(move || {
            let mut link = Link::answer(shared, &key)?;
            let greeting = link.incoming.receive()?;
            Ok(Peer { link, greeting })
        })?;
        Ok(Self {
            socket,
            since: Instant::now(),
            thread,
        })
    }

    /// Closing the socket wakes the thread that reads from it.
    fn dismiss(self) {
        let _ = self.socket.shutdown(Shutdown::Both);
        let _ = self.thread.join();
    }
}

pub(super) struct Lobby {
    listener: TcpListener,
    /// The oldest first.
    callers: VecDeque<Caller>,
    has_seen_other_key: bool,
}

impl Lobby {
    pub(super) fn open(address: &str) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        Ok(Self {
            listener,
            callers: VecDeque::new(),
            has_seen_other_key: false,
        })
    }

    /// Whether a caller was dropped for its key. Anyone can cause that, so it is only a hint.
    pub(super) fn has_seen_other_key(&self) -> bool {
        self.has_seen_other_key
    }

    /// Lets new callers in, and returns one that has shown the key, if there is one. It does not wait.
    pub(super) fn poll(&mut self, key: &Key) -> Option<Peer> {
        for _ in 0..MOST_CALLERS {
            if let Some(peer) = self.take_greeted() {
                return Some(peer);
            }
            self.make_room();
            let (socket, _) = self.listener.accept().ok()?;
            self.callers.extend(Caller::greet(socket, key.clone()).ok());
        }
        None
    }

    fn take_greeted(&mut self) -> Option<Peer> {
        loop {
            let mut callers = self.callers.iter();
            let place = callers.position(|caller| caller.thread.is_finished())?;
            match self.callers.remove(place)?.thread.join() {
                Ok(Ok(peer)) => return Some(peer),
                Ok(Err(LinkError::OtherKey)) => self.has_seen_other_key = true,
                _ => {}
            }
        }
    }

    fn make_room(&mut self) {
        let is_full = self.callers.len() >= MOST_CALLERS;
        let must_go = |oldest: &mut Caller| is_full || oldest.since.elapsed() > LONGEST_STAY;
        if let Some(oldest) = self.callers.pop_front_if(must_go) {
            oldest.dismiss();
        }
    }
}

impl Drop for Lobby {
    fn drop(&mut self) {
        self.callers.drain(..).for_each(Caller::dismiss);
    }
}
