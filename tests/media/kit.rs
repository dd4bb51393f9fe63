//! Makes files, and looks at what comes out of them.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use wheatstone::glam::{UVec2, uvec2};
use wheatstone::media::{Frame, Input, Player, Video};
use wheatstone::render::{Renderer, Settings, Shot};
use wheatstone::scene::Scene;

use crate::support::{LAVAPIPE, Pixels, eyes, output_of, with_renderer};

pub const EYE: UVec2 = uvec2(128, 72);
/// Inputs 0 and 1: the two eyes, for three frames.
pub const PAIR: &str = "-loop 1 -t 0.12 -i left.png -loop 1 -t 0.12 -i right.png";
pub const LOSSLESS: &str = "-c:v ffv1 -pix_fmt bgr0";
pub const H264: &str = "-c:v libx264 -preset ultrafast -crf 4 -pix_fmt yuv420p";

/// Two smooth pictures, unlike each other and unlike themselves turned or mirrored.
pub fn pair() -> [Pixels; 2] {
    [
        Pixels::from_fn(EYE, |x, y| [90 + x as u8, 40 + 2 * y as u8, 50]),
        Pixels::from_fn(EYE, |x, y| [40, 210 - x as u8, 220 - 2 * y as u8]),
    ]
}

/// An input whose frame number `n` is grey at level `4 n`.
pub fn counter(rate: &str, frames: u32) -> String {
    let paint = "format=gbrp,geq=r=4*N:g=4*N:b=4*N";
    format!("-f lavfi -i color=s=32x18:r={rate},trim=end_frame={frames},{paint}")
}

/// A temporary folder that holds `left.png` and `right.png`.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        let [left, right] = pair();
        left.save(folder.path("left.png"));
        right.save(folder.path("right.png"));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn input(&self, name: &str) -> Input {
        Input::file(self.path(name))
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Input {
        std::fs::write(self.path(name), contents).unwrap();
        self.input(name)
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A command that runs here, from words without spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(&self.0);
        command
    }

    pub fn wheatstone(&self, arguments: &str) -> Command {
        let mut command = crate::support::wheatstone();
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    /// Runs `render`, and returns its exit code and its messages.
    pub fn render(&self, arguments: &str) -> (i32, String) {
        let output = self.wheatstone(&format!("render {arguments}")).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    /// Runs `render` in the flat scene, which must succeed, and returns its messages.
    #[track_caller]
    pub fn convert(&self, arguments: &str) -> String {
        let (code, said) = self.render(&format!("--scene flat {arguments}"));
        assert_eq!(code, 0, "{arguments}: {said}");
        said
    }

    pub fn run(&self, line: &str) -> String {
        output_of(&mut self.command(line))
    }

    pub fn ffmpeg(&self, arguments: &str) {
        self.run(&format!("ffmpeg -v error -nostdin -y {arguments}"));
    }

    /// Runs FFmpeg, whose last argument is the file that is returned.
    pub fn make(&self, arguments: &str) -> Input {
        self.ffmpeg(arguments);
        self.input(arguments.split_whitespace().last().unwrap())
    }

    /// Hides a box from FFmpeg's programs. Version 7.1 writes `vexu` beside `st3d`, and on reading
    /// lets it hide the layout. `ffmpeg` 9.0 fails on `st3d` if H.264 tells its frame packing too.
    pub fn blank_box(&self, name: &str, kind: &[u8; 4]) {
        let mut bytes = self.read(name);
        if let Some(at) = bytes.windows(4).rposition(|tag| tag == kind) {
            bytes[at..at + 4].copy_from_slice(b"free");
            self.write(name, bytes);
        }
    }

    /// Adds a box to the last track's sample entry, in a file whose index comes last.
    pub fn add_to_sample_entry(&self, name: &str, added: &[u8]) -> Input {
        let mut file = self.read(name);
        let last = |kind: &[u8; 4]| file.windows(4).rposition(|it| it == kind).unwrap() - 4;
        let around = [b"moov", b"trak", b"minf", b"stbl", b"stsd"].map(last);
        let (media, entry) = (last(b"mdhd") - 8, last(b"stsd") + 16);
        let mut end = 0;
        for start in around.into_iter().chain([media, entry]) {
            let length = file[start..].first_chunk_mut().unwrap();
            end = start + u32::from_be_bytes(*length) as usize;
            *length = ((end - start + added.len()) as u32).to_be_bytes();
        }
        file.splice(end..end, added.iter().copied());
        self.write(name, file)
    }

    /// What ffprobe says of a file's streams and packets.
    pub fn ffprobe(&self, name: &str) -> Value {
        let line = format!("ffprobe -v error -of json -show_streams -show_packets {name}");
        serde_json::from_str(&self.run(&line)).unwrap()
    }

    /// Which frame of a [`counter`] each of a file's frames is, as FFmpeg decodes it.
    pub fn numbers(&self, name: &str) -> Vec<u32> {
        self.ffmpeg(&format!(
            "-i {name} -fps_mode passthrough -vf crop=2:2 -pix_fmt gray -f rawvideo levels"
        ));
        self.read("levels").into_iter().step_by(4).map(|level| (u32::from(level) + 2) / 4).collect()
    }

    /// The first frame as FFmpeg shows it.
    pub fn first_picture(&self, name: &str) -> Pixels {
        let exactly = "-sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24";
        self.ffmpeg(&format!("-i {name} -frames:v 1 {exactly} first.png"));
        Pixels::open(self.path("first.png"))
    }
}

/// A box of MP4 or HEIF.
pub fn boxed(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(body.len() as u32 + 8).to_be_bytes(), kind, &body[..]].concat()
}

/// The sorted start times of one stream's packets.
pub fn packet_times(probed: &Value, stream: u64) -> Vec<f64> {
    let packets = probed["packets"].as_array().unwrap().iter();
    let mut times: Vec<f64> = packets
        .filter(|packet| packet["stream_index"] == stream)
        .map(|packet| packet["pts_time"].as_str().unwrap().parse().unwrap())
        .collect();
    times.sort_by(f64::total_cmp);
    times
}

#[track_caller]
pub fn assert_times(found: &[f64], wanted: &[f64]) {
    let are_close = found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.0011);
    assert!(found.len() == wanted.len() && are_close, "{found:?} is not {wanted:?}");
}

pub fn open(input: &Input) -> Video {
    Video::open(input).unwrap()
}

pub fn first_frame(input: &Input) -> Frame {
    open(input).next_frame().unwrap().unwrap()
}

pub fn frames(video: &mut Video) -> Vec<Frame> {
    std::iter::from_fn(|| video.next_frame().unwrap()).collect()
}

/// Waits for something that must happen. The deadline only turns a hang into a failure.
#[track_caller]
pub fn eventually<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(30);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[track_caller]
pub fn next_shown(player: &mut Player) -> Frame {
    eventually(|| player.poll())
}

/// Shows frames as the flat scene does.
pub struct Viewer<'a>(&'a mut Renderer);

pub fn with_viewer(test: impl FnOnce(&mut Viewer)) {
    with_renderer(LAVAPIPE, &Settings::default(), |_, renderer| test(&mut Viewer(renderer)));
}

impl Viewer<'_> {
    pub fn show(&mut self, frame: &Frame, size: UVec2) -> [Pixels; 2] {
        self.0.upload(Scene::INPUT, &frame.planes()).unwrap();
        eyes(self.0, &Shot::new(&Scene::flat()), size)
    }

    /// Which frame of a [`counter`] each eye sees.
    pub fn numbers(&mut self, frame: &Frame) -> [u32; 2] {
        self.show(frame, uvec2(16, 9)).map(|eye| (u32::from(eye.at(8, 4)[1]) + 2) / 4)
    }

    /// Fails unless the first frame shows `wanted`, within `levels` on average.
    #[track_caller]
    pub fn expect(&mut self, input: &Input, wanted: &[Pixels; 2], levels: f32) {
        for (eye, wanted) in self.show(&first_frame(input), wanted[0].size).iter().zip(wanted) {
            let off = eye.mean_difference(wanted);
            assert!(off <= levels, "{input} is {off} levels out: {}", eye.keep("got"));
        }
    }
}
