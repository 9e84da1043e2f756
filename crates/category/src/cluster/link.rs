//! An authenticated and encrypted connection, by the Noise protocol.
//!
//! The caller sends a handshake message that only the key can make, and the listener answers with one. Both hold fresh
//! public keys, so a recorded run stays secret even if the key is stolen later. Values then travel in sealed records.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use snow::{Builder, HandshakeState, StatelessTransportState};

use super::{Key, wire};

const PROTOCOL: &str = "Noise_NNpsk0_25519_ChaChaPoly_BLAKE2s";
/// The first bytes of each side. They differ, so that an echo is not taken for a process with another key.
const CALL: &[u8; 8] = b"dpo call";
const ANSWER: &[u8; 8] = b"dpo here";
/// The bytes that authenticate a record.
const TAG: usize = 16;
/// A handshake message is a public key and a tag.
const HANDSHAKE: usize = 32 + TAG;
/// The most bytes that a record holds. One with fewer is the last of its value.
const FULL: usize = u16::MAX as usize - TAG;

#[derive(Debug, thiserror::Error)]
pub(super) enum LinkError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("another program is at the other end")]
    Stranger,
    #[error("the other end has another key")]
    OtherKey,
    #[error(transparent)]
    Noise(#[from] snow::Error),
    #[error(transparent)]
    Format(#[from] postcard::Error),
}

/// The two directions of a connection, each of which may have a thread of its own.
pub(super) struct Link {
    pub(super) socket: Arc<TcpStream>,
    pub(super) outgoing: Outgoing,
    pub(super) incoming: Incoming,
}

pub(super) struct Outgoing(Direction);

pub(super) struct Incoming(Direction);

struct Direction {
    socket: Arc<TcpStream>,
    noise: Arc<StatelessTransportState>,
    /// How many records have passed. It is the nonce of the next, so none can be dropped, repeated or moved.
    records: u64,
}

fn builder(key: &Key) -> Result<Builder<'_>, snow::Error> {
    Builder::new(PROTOCOL.parse()?)
        .prologue(CALL)?
        .psk(0, &key.0)
}

fn write_handshake(
    mut socket: &TcpStream,
    opening: &[u8; 8],
    noise: &mut HandshakeState,
) -> Result<(), LinkError> {
    let mut message = [0; HANDSHAKE];
    noise.write_message(&[], &mut message)?;
    Ok(socket.write_all(&[&opening[..], &message].concat())?)
}

fn read_handshake(
    mut socket: &TcpStream,
    opening: &[u8; 8],
    noise: &mut HandshakeState,
) -> Result<(), LinkError> {
    let mut found = [0; 8];
    socket.read_exact(&mut found)?;
    if found != *opening {
        return Err(LinkError::Stranger);
    }
    let mut message = [0; HANDSHAKE];
    socket.read_exact(&mut message)?;
    match noise.read_message(&message, &mut []) {
        Ok(_) => Ok(()),
        Err(_) => Err(LinkError::OtherKey),
    }
}

impl Link {
    /// Shakes hands as the caller.
    pub(super) fn call(socket: Arc<TcpStream>, key: &Key) -> Result<Self, LinkError> {
        let mut noise = builder(key)?.build_initiator()?;
        write_handshake(&socket, CALL, &mut noise)?;
        read_handshake(&socket, ANSWER, &mut noise)?;
        Self::new(socket, noise)
    }

    /// Shakes hands as the listener. A recorded call passes this too, so the caller is known to have the key only
    /// once a value has come from it.
    pub(super) fn answer(socket: Arc<TcpStream>, key: &Key) -> Result<Self, LinkError> {
        let mut noise = builder(key)?.build_responder()?;
        let call = read_handshake(&socket, CALL, &mut noise);
        if let Err(LinkError::OtherKey) = call {
            // A blank answer fits no key. It tells the caller why it is dropped, and nothing else.
            let _ = (&*socket).write_all(&[&ANSWER[..], &[0; HANDSHAKE]].concat());
        }
        call?;
        write_handshake(&socket, ANSWER, &mut noise)?;
        Self::new(socket, noise)
    }

    fn new(socket: Arc<TcpStream>, noise: HandshakeState) -> Result<Self, LinkError> {
        // A round waits for every message, so none may be held back to fill a packet.
        socket.set_nodelay(true)?;
        let noise = Arc::new(noise.into_stateless_transport_mode()?);
        let direction = || Direction {
            socket: Arc::clone(&socket),
            noise: Arc::clone(&noise),
            records: 0,
        };
        Ok(Self {
            outgoing: Outgoing(direction()),
            incoming: Incoming(direction()),
            socket,
        })
    }
}

impl Outgoing {
    pub(super) fn send(&mut self, value: &impl Serialize) -> Result<(), LinkError> {
        let mut bytes = Vec::new();
        wire::append(&mut bytes, value);
        let full = bytes.chunks_exact(FULL);
        let last = full.remainder();
        full.chain([last])
            .try_for_each(|part| self.0.write_record(part))
    }
}

impl Incoming {
    pub(super) fn receive<T: DeserializeOwned>(&mut self) -> Result<T, LinkError> {
        let mut bytes = Vec::new();
        while self.0.read_record(&mut bytes)? == FULL {}
        Ok(postcard::from_bytes(&bytes)?)
    }
}

impl Direction {
    /// A record is two bytes of length, and then `part`, sealed.
    fn write_record(&mut self, part: &[u8]) -> Result<(), LinkError> {
        let mut record = vec![0; 2 + part.len() + TAG];
        let (head, sealed) = record.split_at_mut(2);
        let length = self.noise.write_message(self.records, part, sealed)?;
        self.records += 1;
        head.copy_from_slice(&(length as u16).to_be_bytes());
        Ok((&*self.socket).write_all(&record)?)
    }

    /// Appends what the next record holds, and returns its length.
    fn read_record(&mut self, bytes: &mut Vec<u8>) -> Result<usize, LinkError> {
        let mut head = [0; 2];
        (&*self.socket).read_exact(&mut head)?;
        let mut sealed = vec![0; u16::from_be_bytes(head).into()];
        (&*self.socket).read_exact(&mut sealed)?;
        let mut part = vec![0; sealed.len()];
        let length = self.noise.read_message(self.records, &sealed, &mut part)?;
        self.records += 1;
        bytes.extend_from_slice(&part[..length]);
        Ok(length)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::net::TcpListener;

    use serde_bytes::ByteBuf;

    use super::*;

    const KEY: Key = Key([7; 32]);

    fn sockets() -> [Arc<TcpStream>; 2] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let caller = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        [caller, listener.accept().unwrap().0].map(Arc::new)
    }

    fn shake_hands(keys: [Key; 2]) -> [Result<Link, LinkError>; 2] {
        let [caller, listener] = sockets();
        std::thread::scope(|scope| {
            let answered = scope.spawn(|| Link::answer(listener, &keys[1]));
            [Link::call(caller, &keys[0]), answered.join().unwrap()]
        })
    }

    /// The two ends of a link.
    pub(in crate::cluster) fn linked() -> [Link; 2] {
        shake_hands([KEY, KEY]).map(Result::unwrap)
    }

    #[test]
    fn values_of_any_length_arrive() {
        let [mut caller, mut listener] = linked();
        // The length of a long value takes three more bytes, so one of these just fills a record.
        let values = [0, FULL - 4, FULL - 3, FULL - 2, 2 * FULL + 5, 1]
            .map(|length| ByteBuf::from((0..length).map(|byte| byte as u8).collect::<Vec<_>>()));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for value in &values {
                    caller.outgoing.send(value).unwrap();
                }
            });
            for value in &values {
                assert_eq!(listener.incoming.receive::<ByteBuf>().unwrap(), *value);
            }
        });
    }

    #[test]
    fn both_ends_learn_that_their_keys_differ() {
        for end in shake_hands([KEY, Key([8; 32])]) {
            assert!(matches!(end, Err(LinkError::OtherKey)));
        }
    }

    #[test]
    fn a_record_is_unreadable_and_counts_once_and_only_as_it_was_sent() {
        const SECRET: &[u8; 6] = b"secret";
        for flipped in [0, 1] {
            let [mut caller, mut listener] = linked();
            caller.outgoing.send(SECRET).unwrap();
            let mut record = [0; 2 + SECRET.len() + TAG];
            (&*listener.socket).read_exact(&mut record).unwrap();
            assert!(!record.windows(SECRET.len()).any(|part| part == SECRET));

            record[2] ^= flipped;
            (&*caller.socket).write_all(&record.repeat(2)).unwrap();
            let mut receive = || listener.incoming.receive::<[u8; 6]>().ok();
            assert_eq!(receive(), (flipped == 0).then_some(*SECRET));
            assert_eq!(receive(), None);
        }
    }
}
