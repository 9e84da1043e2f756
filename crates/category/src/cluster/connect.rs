//! Opening the sockets that timely takes over. Its own way waits for ever, and checks nothing.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use super::{Cluster, ClusterError};

const MAGIC: &[u8; 8] = b"dpo mesh";
const RETRY: Duration = Duration::from_millis(10);
/// How long one attempt to connect may take, and how long a caller has to introduce itself.
const ATTEMPT: Duration = Duration::from_secs(2);

struct Greeting {
    index: usize,
    identity: u128,
}

/// Tells the other end who we are, and learns who it is.
fn greet(cluster: &Cluster, mut stream: &TcpStream, wait: Duration) -> io::Result<Greeting> {
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(wait.max(RETRY)))?;
    stream.write_all(
        &[
            &MAGIC[..],
            &(cluster.index as u64).to_le_bytes(),
            &cluster.identity.to_le_bytes(),
        ]
        .concat(),
    )?;
    let mut magic = [0; 8];
    let mut index = [0; 8];
    let mut identity = [0; 16];
    [&mut magic[..], &mut index, &mut identity]
        .into_iter()
        .try_for_each(|field| stream.read_exact(field))?;
    if magic != *MAGIC {
        return Err(io::Error::other("another program answers there"));
    }
    stream.set_read_timeout(Some(cluster.patience))?;
    Ok(Greeting {
        index: u64::from_le_bytes(index) as usize,
        identity: u128::from_le_bytes(identity),
    })
}

fn call(cluster: &Cluster, process: usize, deadline: Instant) -> io::Result<(TcpStream, Greeting)> {
    let mut stream = Err(io::Error::other("the name has no address"));
    for address in cluster.addresses[process].to_socket_addrs()? {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&address, ATTEMPT));
    }
    let stream = stream?;
    let greeting = greet(
        cluster,
        &stream,
        deadline.saturating_duration_since(Instant::now()),
    )?;
    Ok((stream, greeting))
}

/// A socket to each other process. Each calls those before it, and is called by those after it.
pub(super) fn connect(cluster: &Cluster) -> Result<Vec<Option<TcpStream>>, ClusterError> {
    let own = cluster.index;
    let address = cluster
        .addresses
        .get(own)
        .ok_or_else(|| cluster.failure(own, "is not among the hosts"))?;
    let listener = TcpListener::bind(address)
        .and_then(|listener| listener.set_nonblocking(true).map(|()| listener));
    let listener =
        listener.map_err(|error| cluster.failure(own, format!("cannot listen there: {error}")))?;
    let deadline = Instant::now() + cluster.patience;
    let mut sockets: Vec<Option<TcpStream>> = cluster.addresses.iter().map(|_| None).collect();
    // A mismatch is reported only when all have been met, so that each of them sees it too.
    let mut mismatch = None;
    while let Some(missing) =
        (0..sockets.len()).find(|&process| process != own && sockets[process].is_none())
    {
        let met = if missing < own {
            call(cluster, missing, deadline)
        } else {
            listener.accept().and_then(|(stream, _)| {
                greet(cluster, &stream, ATTEMPT).map(|greeting| (stream, greeting))
            })
        };
        match met {
            Ok((stream, Greeting { index, identity })) => {
                let is_expected = if missing < own {
                    index == missing
                } else {
                    index > own && sockets.get(index).is_some_and(Option::is_none)
                };
                if !is_expected {
                    return Err(cluster.failure(index, "was started twice, or with other hosts"));
                }
                if identity != cluster.identity {
                    mismatch.get_or_insert(cluster.failure(index, "has another grammar, start graph, question, number of hosts or version of dpo"));
                }
                sockets[index] = Some(stream);
            }
            Err(_) if Instant::now() >= deadline => {
                let cause = format!(
                    "is missing: it was not reached within {} seconds",
                    cluster.patience.as_secs_f64()
                );
                return Err(mismatch.unwrap_or_else(|| cluster.failure(missing, cause)));
            }
            Err(_) => std::thread::sleep(RETRY),
        }
    }
    mismatch.map_or(Ok(sockets), Err)
}
