//! Cameras and streams, played by lavfi, FIFOs and a server on loopback.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::net::TcpListener;

use wheatstone::media::{Cancel, Input, Player, Status, Video};

use crate::kit::*;

const HEADER: &[u8] = b"YUV4MPEG2 W16 H9 F25:1 Cmono XCOLORRANGE=FULL\n";

/// Y4M frames that are numbered as a [`counter`]'s.
fn numbered(numbers: std::ops::Range<u8>) -> Vec<u8> {
    numbers.flat_map(|number| [b"FRAME\n".as_slice(), &[4 * number; 16 * 9]].concat()).collect()
}

fn until(player: &Player, status: Status) {
    eventually(|| (player.status() == status).then_some(()));
}

#[test]
fn two_generated_cameras_play_as_a_pair() {
    let camera =
        || Input::live("color=s=32x18:r=50,format=gbrp,geq=r=4*N:g=4*N:b=4*N").with_format("lavfi");
    let mut player = Player::open(&camera().with_right(camera())).unwrap();
    let info = player.info().unwrap();
    assert!(info.live && info.stereo && player.duration().is_none());
    let frames: Vec<_> = (0..4).map(|_| next_shown(&mut player)).collect();
    assert!(frames.is_sorted_by(|earlier, later| earlier.time() < later.time()));
    with_viewer(|viewer| {
        assert!(
            frames.iter().map(|frame| viewer.numbers(frame)).all(|[left, right]| left == right)
        );
    });
}

#[test]
fn fifos_show_their_newest_pair_and_a_stall_blocks_nothing() {
    let folder = Folder::new();
    folder.run("mkfifo left right");
    let mut player = Player::start(&folder.input("left").with_right(folder.input("right")));
    assert!(player.status() == Status::Opening && player.poll().is_none());
    let mut fifos = ["left", "right"].map(|name| File::create(folder.path(name)).unwrap());
    for (fifo, end) in fifos.iter_mut().zip([50, 40]) {
        fifo.write_all(&[HEADER, &numbered(0..end)].concat()).unwrap();
    }
    until(&player, Status::Waiting);
    with_viewer(|viewer| {
        assert_eq!(viewer.numbers(&player.poll().unwrap()), [39; 2]);
        fifos[1].write_all(&numbered(40..50)).unwrap();
        // The backlog may be skipped, so the cameras run on until they are seen.
        eventually(|| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            fifos.iter_mut().for_each(|fifo| fifo.write_all(&numbered(50..51)).unwrap());
            let [left, right] = viewer.numbers(&player.poll()?);
            assert_eq!(left, right, "the eyes are from different moments");
            (left == 50).then_some(())
        });
    });
    drop(player);
}

#[test]
fn one_writer_may_run_far_ahead_on_one_of_two_fifos() {
    let folder = Folder::new();
    folder.run("mkfifo left right");
    let clip = [HEADER, &numbered(0..50).repeat(40)].concat();
    std::thread::scope(|scope| {
        scope.spawn(|| ["left", "right"].map(|name| folder.write(name, &clip)));
        let mut video = open(&folder.input("left").with_right(folder.input("right")));
        assert_eq!(frames(&mut video).len(), 2000);
    });
}

#[test]
fn a_lost_stream_is_opened_again() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut player = Player::start(&Input::live(format!("tcp://{}", server.local_addr().unwrap())));
    with_viewer(|viewer| {
        for first in [0, 30] {
            let (mut client, _) = server.accept().unwrap();
            client.write_all(&[HEADER, &numbered(first..first + 30)].concat()).unwrap();
            let last = [u32::from(first) + 29; 2];
            eventually(|| player.poll().filter(|frame| viewer.numbers(frame) == last));
            drop(client);
            until(&player, Status::Waiting);
        }
    });
}

#[test]
fn cancelling_ends_the_wait_for_a_silent_source() {
    let folder = Folder::new();
    folder.run("mkfifo silent");
    let (input, cancel) = (folder.input("silent"), Cancel::new());
    std::thread::scope(|scope| {
        let opening = scope.spawn(|| Video::open_cancellable(&input, &cancel));
        let _writer = File::create(folder.path("silent")).unwrap();
        cancel.cancel();
        assert!(opening.join().unwrap().unwrap_err().to_string().contains("cancelled"));
    });
}

#[test]
fn a_local_playlist_never_opens_the_network() {
    let folder = Folder::new();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/part.ts", server.local_addr().unwrap());
    let hls =
        |part| format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{part}\n#EXT-X-ENDLIST\n");
    for input in [
        folder.write("list.m3u8", hls(url.as_str())),
        folder.write("disguised.mkv", hls(&url)),
        folder.write("list.ffconcat", format!("ffconcat version 1.0\nfile {url}\n")),
        Input::bytes("list.m3u8", hls(&url).into_bytes()),
        Input::file(&url),
    ] {
        assert!(Video::open(&input).is_err(), "{input}");
        assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock, "{input}");
    }
    folder.ffmpeg(&format!("{} {H264} part.ts", counter("25", 5)));
    assert_eq!(frames(&mut open(&folder.write("local.m3u8", hls("part.ts")))).len(), 5);
}

#[test]
fn a_password_is_left_out_of_messages() {
    assert_eq!(Input::live("rtsp://me:secret@camera/left").to_string(), "rtsp://camera/left");
}
