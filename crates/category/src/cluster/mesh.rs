//! A timely worker on a thread of its own, which exchanges one message with every process in each round.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::{AllocatorBuilder, Hooks, initialize_from};
use timely::dataflow::InputHandle;
use timely::dataflow::operators::{Exchange, Input, Inspect, Probe};
use timely::worker::Worker;

use super::{Cluster, ClusterError, connect};

/// A worker shows this many times within the patience that it is alive, also while its process is busy.
const HEARTBEATS: u32 = 10;
/// A waiting worker looks this often whether a process was lost.
const POLL: Duration = Duration::from_millis(20);

/// One message for each process, or from each.
pub(super) type Messages = Vec<Vec<u8>>;

/// The receiver, the sender, the round and the content. A heartbeat has no round.
type Record = (usize, usize, Option<u64>, serde_bytes::ByteBuf);

#[derive(Default)]
struct Health {
    /// The first process whose link failed, and how.
    lost: OnceLock<(usize, io::ErrorKind)>,
    /// Set after the last round, from when links may close.
    is_closing: AtomicBool,
}

/// A socket that reports its failure and then blocks, since timely would panic on it.
struct Link {
    socket: TcpStream,
    process: usize,
    health: Arc<Health>,
}

impl Link {
    fn watch<T>(&self, result: io::Result<T>) -> io::Result<T> {
        if let Err(error) = &result
            && error.kind() != io::ErrorKind::Interrupted
        {
            self.health
                .lost
                .get_or_init(|| (self.process, error.kind()));
            loop {
                std::thread::park();
            }
        }
        result
    }
}

impl Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.socket.read(buffer) {
            Ok(0) if !self.health.is_closing.load(Ordering::SeqCst) => {
                self.watch(Err(io::ErrorKind::UnexpectedEof.into()))
            }
            result => self.watch(result),
        }
    }
}

impl Write for Link {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        let result = self.socket.write(buffer);
        self.watch(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self {
            socket: self.socket.try_clone()?,
            process: self.process,
            health: Arc::clone(&self.health),
        })
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.socket.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        // The other end may have closed already.
        self.socket.shutdown(how).or(Ok(()))
    }
}

pub(super) struct Mesh<'a> {
    cluster: &'a Cluster,
    health: Arc<Health>,
    outgoing: Sender<Messages>,
    incoming: Receiver<Messages>,
    sockets: Vec<TcpStream>,
    thread: JoinHandle<()>,
}

impl<'a> Mesh<'a> {
    pub(super) fn open(cluster: &'a Cluster) -> Result<Self, ClusterError> {
        let failure = |error: io::Error| {
            cluster.failure(cluster.index, format!("cannot start its links: {error}"))
        };
        let sockets = connect::connect(cluster)?;
        let copies = sockets
            .iter()
            .flatten()
            .map(TcpStream::try_clone)
            .collect::<io::Result<_>>()
            .map_err(failure)?;
        let health = Arc::new(Health::default());
        let links = sockets
            .into_iter()
            .enumerate()
            .map(|(process, socket)| {
                Some(Link {
                    socket: socket?,
                    process,
                    health: Arc::clone(&health),
                })
            })
            .collect();
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), hooks.spill.clone());
        let (mut builders, guard) =
            initialize_networking_from_sockets(local, links, cluster.index, 1, hooks)
                .map_err(failure)?;
        let builder = AllocatorBuilder::Tcp(builders.remove(0));
        let (outgoing, requests) = channel();
        let (replies, incoming) = channel();
        let relay = Relay {
            requests,
            replies,
            health: Arc::clone(&health),
            heartbeat: cluster.patience / HEARTBEATS,
        };
        let relay = Mutex::new(Some(relay));
        let work = move |allocator| {
            let relay = relay.lock().ok().and_then(|mut relay| relay.take());
            let mut worker = Worker::new(timely::WorkerConfig::default(), allocator, None);
            if relay.and_then(|relay| relay.serve(&mut worker)).is_none() {
                // Dropping it would tell the others that all went well.
                std::mem::forget(worker);
            }
        };
        // The guards wait for the links, which never end after a loss.
        let thread = std::thread::Builder::new()
            .spawn(move || drop(initialize_from(vec![builder], Box::new(guard), work)));
        Ok(Self {
            cluster,
            health,
            outgoing,
            incoming,
            sockets: copies,
            thread: thread.map_err(failure)?,
        })
    }

    pub(super) fn is_broken(&self) -> bool {
        self.health.lost.get().is_some()
    }

    /// Sends each process its message, and waits for theirs.
    pub(super) fn exchange(&self, messages: Messages) -> Result<Messages, ClusterError> {
        let received = self
            .outgoing
            .send(messages)
            .ok()
            .and_then(|()| self.incoming.recv().ok());
        received.ok_or_else(|| {
            self.sockets
                .iter()
                .for_each(|socket| _ = socket.shutdown(Shutdown::Both));
            match self.health.lost.get() {
                Some(&(process, io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut)) => {
                    self.cluster.failure(
                        process,
                        format!(
                            "was lost: it was silent for {} seconds",
                            self.cluster.patience.as_secs_f64()
                        ),
                    )
                }
                Some(&(process, _)) => self
                    .cluster
                    .failure(process, "was lost: its connection closed"),
                None => self.cluster.failure(self.cluster.index, "lost its worker"),
            }
        })
    }

    /// Waits until the others have all that was sent to them.
    pub(super) fn close(self) {
        drop(self.outgoing);
        while !self.thread.is_finished() && self.health.lost.get().is_none() {
            std::thread::sleep(POLL / HEARTBEATS);
        }
    }
}

/// The worker's side of a mesh.
struct Relay {
    requests: Receiver<Messages>,
    replies: Sender<Messages>,
    health: Arc<Health>,
    heartbeat: Duration,
}

impl Relay {
    /// Runs the dataflow until the mesh is closed; `None` if a process was lost first.
    fn serve(&self, worker: &mut Worker) -> Option<()> {
        let own = worker.index();
        let peers = worker.peers();
        let inbox: Rc<RefCell<Vec<Record>>> = Rc::default();
        let arrived = Rc::clone(&inbox);
        let mut input = InputHandle::new();
        let probe = worker.dataflow::<u64, _, _>(|scope| {
            let records = scope.input_from(&mut input).container::<Vec<Record>>();
            records
                .exchange(|record| record.0 as u64)
                .inspect(move |record| arrived.borrow_mut().push(record.clone()))
                .probe()
                .0
        });
        let heartbeats = || {
            (0..peers)
                .map(|peer| (peer, own, None, serde_bytes::ByteBuf::new()))
                .collect::<Vec<Record>>()
        };
        for round in 0.. {
            let messages = loop {
                match self.requests.recv_timeout(self.heartbeat) {
                    Err(RecvTimeoutError::Timeout) => input.send_batch(&mut heartbeats()),
                    other => break other.ok(),
                }
                self.step(worker, Duration::ZERO)?;
            };
            let Some(messages) = messages else { break };
            input.send_batch(
                &mut messages
                    .into_iter()
                    .enumerate()
                    .map(|(peer, message)| (peer, own, Some(round), message.into()))
                    .collect(),
            );
            input.advance_to(round + 1);
            let mut last_beat = Instant::now();
            while probe.less_than(input.time()) {
                if last_beat.elapsed() > self.heartbeat {
                    input.send_batch(&mut heartbeats());
                    last_beat = Instant::now();
                }
                self.step(worker, POLL)?;
            }
            let mut received = vec![Vec::new(); peers];
            // A faster process may have sent its next message already.
            for (_, sender, sent_in, content) in inbox
                .borrow_mut()
                .extract_if(.., |record| record.2 <= Some(round))
            {
                if sent_in.is_some() {
                    received[sender] = content.into_vec();
                }
            }
            self.replies.send(received).ok()?;
        }
        self.health.is_closing.store(true, Ordering::SeqCst);
        drop(input);
        while worker.has_dataflows() {
            self.step(worker, POLL)?;
        }
        Some(())
    }

    fn step(&self, worker: &mut Worker, wait: Duration) -> Option<()> {
        worker.step_or_park(Some(wait));
        if self.health.lost.get().is_none() {
            Some(())
        } else {
            None
        }
    }
}
