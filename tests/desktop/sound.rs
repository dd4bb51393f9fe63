//! A video that flashes and beeps together, watched on the screen and heard through PulseAudio.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileExt;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crate::display::Display;
use crate::xvfb::Running;
use crate::{on_desktop, serve};

/// Seconds that sound and picture may be apart.
const TOLERANCE: f64 = 0.045;
const RATE: usize = 8000;

/// Flashes come every 0.8 s, which a seek of 5 s is no multiple of. The second track is silent.
fn make_video(display: &Display) {
    let is_on = |time| format!("between(mod({time}+0.001\\,0.8)\\,0.4\\,0.56)");
    let line = format!(
        "ffmpeg -v error -f lavfi -i color=s=16x16:r=25:d=60,format=gray,geq=lum=255*{} \
         -f lavfi -i aevalsrc={}*sin(2*PI*1000*t)/2:d=60:s=44100 -f lavfi -i anullsrc=d=60 \
         -map 0 -map 1 -map 2 -c:v ffv1 -color_range pc -c:a flac beeps.mkv",
        is_on("T"),
        is_on("t")
    );
    assert!(on_desktop(display, &line).status().unwrap().success());
}

/// A sound server with no sound card, and a recorder that says when each beep starts.
fn start_sound_server(display: &Display, beeps: Sender<Instant>) -> [Running; 2] {
    let socket = display.folder.path().join("sound");
    let script = format!(
        "load-module module-null-sink sink_name=room norewinds=1\n\
         load-module module-native-protocol-unix auth-anonymous=1 socket={}",
        socket.display()
    );
    std::fs::write(display.folder.path().join("pulse.pa"), script).unwrap();
    let pulse = "pulseaudio -n -F pulse.pa --exit-idle-time=-1 --use-pid-file=no --disable-shm";
    let server = serve(display, pulse, "sound");
    let parec = format!(
        "parec -s unix:{} -d room.monitor --format=u8 --channels=1 --rate={RATE} --latency-msec=4",
        socket.display()
    );
    let (recorder, mut samples) = Running::piped(&mut on_desktop(display, &parec));
    let mut buffer = [0; 4096];
    assert!(samples.read(&mut buffer).unwrap() > 0, "parec gave nothing");
    std::thread::spawn(move || {
        let mut quiet = RATE;
        while let Ok(count @ 1..) = samples.read(&mut buffer) {
            let now = Instant::now();
            for (age, sample) in (0..count).rev().zip(buffer) {
                let is_loud = sample.abs_diff(128) > 24;
                if is_loud && quiet > RATE / 10 {
                    let _ = beeps.send(now - Duration::from_secs_f64(age as f64 / RATE as f64));
                }
                quiet = if is_loud { 0 } else { quiet + 1 };
            }
        }
    });
    [recorder, server]
}

/// Says when each flash starts, from a pixel of the X server's own memory.
fn watch_flashes(display: &Display) -> Receiver<Instant> {
    let screen = File::open(display.framebuffer()).unwrap();
    let at = screen.metadata().unwrap().len() - 640 * 400 * 4 + (640 * 2 + 2) * 4;
    let (sender, flashes) = channel();
    std::thread::spawn(move || {
        let (mut pixel, mut was_lit) = ([0], false);
        while screen.metadata().is_ok_and(|it| std::os::unix::fs::MetadataExt::nlink(&it) > 0) {
            screen.read_exact_at(&mut pixel, at).unwrap();
            if !std::mem::replace(&mut was_lit, pixel[0] > 128) && was_lit {
                let _ = sender.send(Instant::now());
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    });
    flashes
}

/// By how many seconds the sound is late at each of the next three flashes.
fn measure(flashes: &Receiver<Instant>, beeps: &Receiver<Instant>) -> [f64; 3] {
    let seen = [(); 3].map(|()| flashes.recv_timeout(Duration::from_secs(30)).expect("a flash"));
    std::thread::sleep(Duration::from_millis(200));
    let heard: Vec<_> = beeps.try_iter().collect();
    seen.map(|flash| {
        let late = heard.iter().map(|&it| (it - flash).as_secs_f64() - (flash - it).as_secs_f64());
        late.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(f64::INFINITY)
    })
}

fn play_through() -> Vec<(&'static str, [f64; 3])> {
    let mut display = Display::start();
    make_video(&display);
    let ((heard, beeps), flashes) = (channel(), watch_flashes(&display));
    let server = start_sound_server(&display, heard.clone());
    let (folder, mut results) = (display.folder.path().to_owned(), Vec::new());
    std::fs::write(folder.join("alsa.conf"), "pcm.default { type pulse }").unwrap();
    let mut program = display.command("beeps.mkv --layout mono --scene flat --size 64x64");
    program.env("ALSA_CONFIG_PATH", folder.join("alsa.conf")).env("HOME", &folder);
    program.env("PULSE_SERVER", format!("unix:{}/sound", folder.display()));
    display.launch(program.env("WHEATSTONE_LOG", "wheatstone=info"));
    display.focus();
    results.push(("at the start", measure(&flashes, &beeps)));

    // Each change is made between two flashes, as one that cuts into a flash has no onset.
    let mut after = |what, keys: &str| {
        display.xdotool(keys);
        results.push((what, measure(&flashes, &beeps)));
    };
    after("after a seek", "key Right");
    after("after a pause", "key space sleep 1.1 key space");
    after("at 1.25 times the speed", "key bracketright bracketright");

    display.xdotool("key equal key b sleep 0.3");
    beeps.try_iter().for_each(drop);
    assert_eq!(measure(&flashes, &beeps), [f64::INFINITY; 3], "the second track is silent");
    after("after changing the track", "key b");

    drop(server);
    display.wait_to_read("warning: the sound device was lost");
    flashes.try_iter().for_each(drop);
    assert!(flashes.recv_timeout(Duration::from_secs(5)).is_ok(), "the picture must go on");
    let _server = start_sound_server(&display, heard);
    display.wait_to_read("the sound device is back");
    beeps.recv_timeout(Duration::from_secs(10)).expect("the sound to come back");
    std::thread::sleep(Duration::from_millis(300));
    flashes.try_iter().for_each(drop);
    after("after the server restarts", "sleep 0");
    display.quit();
    let log = display.log();
    assert!(log.matches("warning: the sound").count() == 1 && !log.contains("ALSA lib"), "{log}");
    results
}

#[test]
fn sound_and_picture_stay_together() {
    // A hitch of the machine spoils one run. A fault of the player spoils them all.
    let is_in_step = (0..3).any(|_| {
        let results = play_through();
        for (when, late) in &results {
            println!("{when}, the sound is late by {:.0?} ms", late.map(|it| 1000.0 * it));
        }
        results.iter().flat_map(|(_, late)| late).all(|late| late.abs() <= TOLERANCE)
    });
    assert!(is_in_step);
}
