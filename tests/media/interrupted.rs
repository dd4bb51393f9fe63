//! Conversions that are cut short or may not write, and the files that were there before them.

use std::fs::Permissions;
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};

use crate::kit::*;
use crate::support::signal;

const FLAT: &str = "render --scene flat --device lavapipe --validate";

/// Starts on a film that is far too long to finish, and waits until some of it is on the disk.
fn start_converting(folder: &Folder) -> Child {
    let arguments = format!("{FLAT} long.mp4 --layout mono --crf 0 --preset ultrafast -o k.mp4");
    let child = folder.wheatstone(&arguments).stderr(Stdio::piped()).spawn().unwrap();
    let is_under_way = |name: &String| {
        name.ends_with(".part") && folder.path(name).metadata().is_ok_and(|it| it.len() > 9999)
    };
    eventually(|| folder.names().into_iter().find(is_under_way));
    child
}

#[test]
fn an_interrupted_film_is_a_failure_whose_part_never_replaces_a_file() {
    let folder = Folder::new();
    folder.ffmpeg(&format!(
        "-f lavfi -i color=s=128x72:d=2,noise=alls=90:allf=t {H264} -crf 45 a.mp4"
    ));
    folder.ffmpeg("-stream_loop 200 -i a.mp4 -c copy long.mp4");
    let (mut names, mut first) = (folder.names(), None);
    for (name, kept) in
        [("INT", "k.mp4"), ("TERM", "k.interrupted.mp4"), ("HUP", "k.interrupted-2.mp4")]
    {
        let child = start_converting(&folder);
        signal(&child, name);
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        let seconds = folder.numbers(kept).len() as f64 / 25.0;
        assert_eq!(output.status.code(), Some(1), "{said}");
        assert!(said.contains(&format!("interrupted at {seconds:.2} s")), "{said}");
        assert!(said.contains(&format!("/{kept}")), "{said}");
        assert!(*first.get_or_insert(folder.read("k.mp4")) == folder.read("k.mp4"));
        names.push(kept.into());
    }
    names.push("levels".into());
    names.sort();
    assert_eq!(folder.names(), names);
}

#[test]
fn an_interrupted_pipe_is_a_failure_though_its_reader_has_left() {
    let folder = Folder::new();
    let mut command = folder.wheatstone(&format!("{FLAT} left.png --duration 9999 -o -"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdout.take().unwrap();
    pipe.read_exact(&mut [0; 99_999]).unwrap();
    signal(&child, "INT");
    std::io::copy(&mut pipe.take(1 << 20), &mut std::io::sink()).unwrap();
    let output = child.wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && said.contains("interrupted"), "{said}");
}

#[test]
fn an_interrupted_film_that_comes_through_a_pipe_replaces_nothing() {
    let folder = Folder::new();
    folder
        .ffmpeg(&format!("-f lavfi -i color=s=320x180:d=4,noise=alls=90:allf=t {LOSSLESS} a.mkv"));
    folder.write("k.mp4", "earlier");
    let mut command = folder.wheatstone(&format!("{FLAT} - --mode left -o k.mp4"));
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut pipe, film) = (child.stdin.take().unwrap(), folder.read("a.mkv"));
    pipe.write_all(&film[..film.len() * 3 / 4]).unwrap();
    signal(&child, "INT");
    let output = child.wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && said.contains("k.interrupted.mp4"), "{said}");
    assert_eq!(folder.read("k.mp4"), b"earlier");
}

#[test]
fn ctrl_c_is_a_good_end_to_a_live_source_even_when_it_has_stalled() {
    let folder = Folder::new();
    let mut command = folder.wheatstone(&format!("{FLAT} - --mode left -o out.mp4"));
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let mut camera = child.stdin.take().unwrap();
    camera.write_all(b"YUV4MPEG2 W320 H180 F25:1 Cmono XCOLORRANGE=FULL\n").unwrap();
    // The queues hold far fewer frames than this, so most have been drawn once all are taken.
    for number in 0..50 {
        camera.write_all(&[b"FRAME\n".as_slice(), &[4 * number; 320 * 180]].concat()).unwrap();
    }
    assert!(!folder.path("out.mp4").exists());
    signal(&child, "INT");
    eventually(|| child.try_wait().unwrap());
    assert!(child.wait().unwrap().success());
    let found = folder.numbers("out.mp4");
    assert!(found.len() > 10 && found.iter().copied().eq(0..found.len() as u32), "{found:?}");
}

#[test]
fn and_so_it_is_when_it_also_ends_the_reader_of_a_pipe() {
    let mut command = Folder::new().wheatstone(&format!("{FLAT} - --mode left -o -"));
    let mut child =
        command.current_dir("/").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut camera, mut reader) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    std::thread::spawn(move || -> std::io::Result<()> {
        camera.write_all(b"YUV4MPEG2 W320 H180 F25:1 Cmono\n")?;
        loop {
            camera.write_all(&[b"FRAME\n".as_slice(), &[0; 320 * 180]].concat())?;
        }
    });
    std::io::Read::read_exact(&mut reader, &mut [0; 9]).unwrap();
    signal(&child, "INT");
    drop(reader);
    assert!(eventually(|| child.try_wait().unwrap()).success());
}

#[test]
fn no_command_replaces_a_read_only_file() {
    let folder = Folder::new();
    for (command, name) in [
        ("render left.png --scene flat -o", "out.mp4"),
        ("render left.png --scene flat -o", "out.png"),
        ("depth left.png right.png -o", "out.pfm"),
        ("bench -o", "out.json"),
    ] {
        folder.write(name, "earlier");
        std::fs::set_permissions(folder.path(name), Permissions::from_mode(0o444)).unwrap();
        let output = folder.wheatstone(&format!("{command} {name}")).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{said}");
        assert!(said.contains(name) && said.contains("read-only"), "{said}");
        assert_eq!(folder.read(name), b"earlier");
    }
}
