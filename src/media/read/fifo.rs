//! Reads a FIFO ahead of its demuxer.
//!
//! One program that writes an eye to each of two FIFOs may run far ahead on one of them. Without
//! room for that, it would wait for us to read the one while we wait for it to write the other.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};

use crate::media::Cancel;

const CHUNK_BYTES: usize = 1 << 15;
const MAX_CHUNKS: usize = 512;
/// How often a waiting read looks whether it has been cancelled.
const CANCEL_CHECK: Duration = Duration::from_millis(50);

pub struct Fifo {
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    stop: Cancel,
}

impl Fifo {
    /// `None` if the path is no FIFO.
    pub fn open(path: &Path, stop: &Cancel) -> io::Result<Option<Self>> {
        if !is_fifo(path) {
            return Ok(None);
        }
        let (path, (sender, chunks)) = (path.to_owned(), bounded(MAX_CHUNKS));
        std::thread::Builder::new().name("fifo".into()).spawn(move || {
            if let Err(error) = pump(&path, &sender) {
                drop(sender.send(Err(error)));
            }
        })?;
        Ok(Some(Self { chunks, current: Cursor::default(), stop: stop.clone() }))
    }
}

impl Read for Fifo {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            self.current = match self.chunks.recv_timeout(CANCEL_CHECK) {
                Ok(chunk) => Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) if !self.stop.is_cancelled() => continue,
                Err(_) => return Ok(0),
            };
        }
        self.current.read(buffer)
    }
}

fn pump(path: &Path, chunks: &Sender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let (mut file, mut buffer) = (File::open(path)?, vec![0; CHUNK_BYTES]);
    loop {
        match file.read(&mut buffer) {
            Ok(count) if count > 0 && chunks.send(Ok(buffer[..count].to_vec())).is_ok() => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            ended => return ended.map(drop),
        }
    }
}

#[cfg(unix)]
fn is_fifo(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    path.metadata().is_ok_and(|found| found.file_type().is_fifo())
}

#[cfg(not(unix))]
fn is_fifo(_: &Path) -> bool {
    false
}
