//! The links of one process, over which it exchanges a message with every process in each round.
//!
//! Each link has a thread that writes and one that reads. So heartbeats go out while the process is busy, and two
//! processes that send much to each other never both wait for the other to read.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::link::{Incoming, Link, LinkError, Outgoing};
use super::{Cause, Cluster, ClusterError, connect};
use crate::{Budget, Limit};

/// A process shows this many times within the patience that it is alive.
const HEARTBEATS: u32 = 10;

/// One message for each process, or from each.
pub(super) type Messages = Vec<Vec<u8>>;

#[derive(Debug, PartialEq, Deserialize, Serialize)]
enum Frame {
    Heartbeat,
    Message(#[serde(with = "serde_bytes")] Vec<u8>),
    /// The last frame. Its sender needs nothing more, so the receiver closes the link.
    Farewell(Ending),
}

/// Why a process leaves. It passes a loss on, so that all name the same process.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
enum Ending {
    Finished,
    Lost { process: usize, how: Loss },
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
enum Loss {
    Silent,
    Closed,
    Unreadable,
}

impl From<LinkError> for Loss {
    fn from(error: LinkError) -> Self {
        match error {
            LinkError::Io(error) => match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut => Self::Silent,
                _ => Self::Closed,
            },
            _ => Self::Unreadable,
        }
    }
}

/// What the reader of a link passes on.
struct Arrival {
    sender: usize,
    /// `None` after the last one.
    message: Option<Vec<u8>>,
}

pub(super) struct Mesh<'a> {
    cluster: &'a Cluster,
    /// The first ending stands, so links that close after the last round are no loss.
    ending: Arc<OnceLock<Ending>>,
    /// The writer for each other process.
    writers: Vec<Option<Sender<Frame>>>,
    arrivals: Receiver<Arrival>,
    /// What has arrived from each process. A faster one may have sent its next message already.
    queues: Vec<VecDeque<Option<Vec<u8>>>>,
    threads: Vec<JoinHandle<()>>,
}

impl<'a> Mesh<'a> {
    /// Links this process to the others. The loss of one stops `budget`.
    pub(super) fn open(cluster: &'a Cluster, budget: &Budget) -> Result<Self, ClusterError> {
        Self::over(connect::connect(cluster)?, cluster, budget)
            .map_err(|error| cluster.failure(cluster.index, Cause::CannotStart(error.to_string())))
    }

    fn over(links: Vec<Option<Link>>, cluster: &'a Cluster, budget: &Budget) -> io::Result<Self> {
        let (arrived, arrivals) = channel();
        let mut mesh = Self {
            cluster,
            ending: Arc::default(),
            writers: vec![None; links.len()],
            arrivals,
            queues: vec![VecDeque::new(); links.len()],
            threads: Vec::new(),
        };
        for (process, link) in links.into_iter().enumerate() {
            let Some(link) = link else { continue };
            link.socket.set_read_timeout(Some(cluster.patience))?;
            let (writer, frames) = channel();
            mesh.writers[process] = Some(writer);
            let heartbeat = cluster.patience / HEARTBEATS;
            mesh.spawn(move || write(link.outgoing, &frames, heartbeat))?;
            let reader = Reader {
                process,
                socket: link.socket,
                incoming: link.incoming,
                arrived: arrived.clone(),
                ending: Arc::clone(&mesh.ending),
                budget: budget.clone(),
            };
            mesh.spawn(move || reader.run())?;
        }
        Ok(mesh)
    }

    fn spawn(&mut self, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        self.threads.push(std::thread::Builder::new().spawn(work)?);
        Ok(())
    }

    /// Sends each process its message, and waits for theirs.
    pub(super) fn exchange(&mut self, messages: Messages) -> Result<Messages, ClusterError> {
        self.check()?;
        for (process, message) in messages.into_iter().enumerate() {
            match &self.writers[process] {
                // If the writer has ended then the link has, which its reader reports.
                Some(writer) => drop(writer.send(Frame::Message(message))),
                None => self.queues[process].push_back(Some(message)),
            }
        }
        (0..self.queues.len())
            .map(|process| self.receive(process))
            .collect()
    }

    fn receive(&mut self, process: usize) -> Result<Vec<u8>, ClusterError> {
        while self.queues[process].is_empty()
            && let Ok(Arrival { sender, message }) = self.arrivals.recv()
        {
            self.check()?;
            self.queues[sender].push_back(message);
        }
        let message = self.queues[process].pop_front().flatten();
        message.ok_or_else(|| self.cluster.failure(process, Cause::Closed))
    }

    /// Fails if a process was lost.
    fn check(&self) -> Result<(), ClusterError> {
        let Some(&Ending::Lost { process, how }) = self.ending.get() else {
            return Ok(());
        };
        let cause = match how {
            Loss::Silent => Cause::Silent(self.cluster.patience),
            Loss::Closed => Cause::Closed,
            Loss::Unreadable => Cause::Unreadable,
        };
        Err(self.cluster.failure(process, cause))
    }
}

/// Waits until the others have all that was sent to them: a reader ends when the other side has closed the link.
impl Drop for Mesh<'_> {
    fn drop(&mut self) {
        let ending = *self.ending.get_or_init(|| Ending::Finished);
        for writer in self.writers.drain(..).flatten() {
            let _ = writer.send(Frame::Farewell(ending));
        }
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}

/// Sends `frames` until they end or the link does, and a heartbeat in each pause.
fn write(mut outgoing: Outgoing, frames: &Receiver<Frame>, heartbeat: Duration) {
    loop {
        let frame = match frames.recv_timeout(heartbeat) {
            Ok(frame) => frame,
            Err(RecvTimeoutError::Timeout) => Frame::Heartbeat,
            Err(RecvTimeoutError::Disconnected) => return,
        };
        if outgoing.send(&frame).is_err() {
            return;
        }
    }
}

struct Reader {
    process: usize,
    socket: Arc<TcpStream>,
    incoming: Incoming,
    arrived: Sender<Arrival>,
    ending: Arc<OnceLock<Ending>>,
    budget: Budget,
}

impl Reader {
    fn run(mut self) {
        let ending = self.read_all().unwrap_or_else(|error| Ending::Lost {
            process: self.process,
            how: error.into(),
        });
        if ending != Ending::Finished && self.ending.set(ending).is_ok() {
            self.budget.stop(Limit::Interrupted);
        }
        // This also wakes a writer that waits for a silent process to read.
        let _ = self.socket.shutdown(Shutdown::Both);
        self.pass_on(None);
    }

    fn read_all(&mut self) -> Result<Ending, LinkError> {
        loop {
            match self.incoming.receive()? {
                Frame::Heartbeat => {}
                Frame::Message(message) => self.pass_on(Some(message)),
                Frame::Farewell(ending) => return Ok(ending),
            }
        }
    }

    fn pass_on(&self, message: Option<Vec<u8>>) {
        let sender = self.process;
        let _ = self.arrived.send(Arrival { sender, message });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cluster::link::tests::linked;

    fn cluster(processes: usize) -> Cluster {
        Cluster::new(vec![String::new(); processes], 0, b"")
    }

    #[test]
    fn heartbeats_go_out_while_the_process_sends_nothing() {
        let [own, mut other] = linked();
        let (writer, frames) = channel();
        std::thread::spawn(move || write(own.outgoing, &frames, Duration::from_millis(1)));
        for _ in 0..3 {
            assert_eq!(other.incoming.receive::<Frame>().unwrap(), Frame::Heartbeat);
        }
        drop(writer);
    }

    #[test]
    fn a_silent_process_is_lost_and_that_stops_the_work() {
        let [own, _silent] = linked();
        let cluster = cluster(2).with_patience(Duration::ZERO);
        let budget = Budget::default();
        let mut mesh = Mesh::over(vec![None, Some(own)], &cluster, &budget).unwrap();
        assert_eq!(
            mesh.exchange(vec![Vec::new(); 2]),
            Err(cluster.failure(1, Cause::Silent(cluster.patience)))
        );
        assert_eq!(budget.check(), Err(Limit::Interrupted));
    }

    #[test]
    fn a_loss_that_another_process_reports_names_the_lost_one() {
        let [[to_witness, mut witness], [to_lost, lost]] = [linked(), linked()];
        let cluster = cluster(3);
        let links = vec![None, Some(to_witness), Some(to_lost)];
        let mut mesh = Mesh::over(links, &cluster, &Budget::default()).unwrap();
        let how = Loss::Unreadable;
        let farewell = Frame::Farewell(Ending::Lost { process: 2, how });
        witness.outgoing.send(&farewell).unwrap();
        assert_eq!(
            mesh.exchange(vec![Vec::new(); 3]),
            Err(cluster.failure(2, Cause::Unreadable))
        );
        drop(lost);
    }
}
