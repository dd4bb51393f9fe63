//! The player's controls, on real files. Its clock has unit tests of its own.

use wheatstone::media::{Player, Status};

use crate::kit::*;
use crate::support::{LAVAPIPE, output_of, with_renderer};

fn paused_on_a_clip(folder: &Folder) -> Player {
    let input =
        folder.make(&format!("{} -f lavfi -i sine=d=1 {H264} -g 8 clip.mkv", counter("25", 25)));
    let mut player = Player::open(&input).unwrap();
    player.set_paused(true);
    player.set_muted(true);
    player
}

/// Waits for a frame by its number, and returns those that came before it.
fn reach(player: &mut Player, wanted: u32) -> Vec<u32> {
    let numbers = std::iter::repeat_with(|| (next_shown(player).time() * 25.0).round() as u32);
    numbers.take_while(|&number| number != wanted).collect()
}

#[test]
fn it_seeks_and_steps_to_exact_frames() {
    let folder = Folder::new();
    let mut player = paused_on_a_clip(&folder);
    assert_eq!(reach(&mut player, 0), [0; 0]);
    player.seek(0.7);
    assert_eq!(reach(&mut player, 17), [0; 0]);
    assert_eq!((player.time(), player.status()), (0.7, Status::Paused));
    player.step(-3);
    assert_eq!(reach(&mut player, 14), [16, 15]);
    player.step(7);
    assert_eq!(reach(&mut player, 21), [15, 16, 17, 18, 19, 20]);
    player.seek(1e6);
    assert_eq!(reach(&mut player, 24), [0; 0]);
    player.step(2);
    assert_eq!(reach(&mut player, 1), [0]);
    player.step(-1);
    assert_eq!(reach(&mut player, 0), [0; 0]);
    assert_eq!(player.duration().map(|seconds| (seconds * 25.0).round()), Some(25.0));
}

#[test]
fn it_ends_or_loops_as_asked() {
    let folder = Folder::new();
    let mut player = paused_on_a_clip(&folder);
    player.set_looping(false);
    player.seek(0.8);
    player.set_paused(false);
    assert_eq!(reach(&mut player, 20), [0; 0]);
    reach(&mut player, 24);
    eventually(|| (player.status() == Status::Ended).then_some(()));
    assert!(player.poll().is_none());
    player.set_looping(true);
    eventually(|| player.poll().filter(|frame| frame.time() < 0.8));
    assert_eq!(player.status(), Status::Playing);
}

#[test]
fn a_still_is_given_once() {
    let folder = Folder::new();
    let mut player = Player::start(&folder.input("left.png"));
    assert_eq!(next_shown(&mut player).planes().size(), EYE);
    player.seek(3.0);
    player.step(1);
    assert!(player.poll().is_none() && player.info().unwrap().still);
}

#[test]
fn a_failure_to_open_is_an_error_or_a_status() {
    let input = Folder::new().input("missing.mkv");
    let error = Player::open(&input).unwrap_err();
    assert!(error.to_string().contains("missing.mkv: No such file"), "{error}");
    let player = Player::start(&input);
    eventually(|| (player.status() == Status::Failed(error.clone())).then_some(()));
}

#[test]
fn a_sound_track_is_chosen_by_number_or_by_any_spelling_of_its_language() {
    let folder = Folder::new();
    let tones = [8000, 16_000, 32_000].map(|rate| format!("-f lavfi -i sine=d=0.2:r={rate}"));
    let input = folder.make(&format!(
        "{} {} -map 0 -map 1 -map 2 -map 3 {LOSSLESS} -c:a flac -metadata:s:a:0 language=ger \
         -metadata:s:a:1 language=eng -metadata:s:a:1 title=Commentary -metadata:s:a:2 language=eng \
         -disposition:a:0 0 -disposition:a:2 default three.mkv",
        counter("25", 5),
        tones.join(" ")
    ));
    let mut player = Player::open(&input).unwrap();
    player.set_muted(true);
    let info = player.info().unwrap();
    assert_eq!(info.sound_tracks[1].to_string(), "English, Commentary, flac mono");
    let found =
        ["1", "2", "de", "deu", "German", "de-AT", "en"].map(|it| info.find_sound_track(it));
    assert_eq!(found, [0, 1, 0, 0, 0, 0, 2].map(Some));
    assert_eq!(["0", "4", "fr", ""].map(|it| info.find_sound_track(it)), [None; 4]);
    assert_eq!(player.sound_track(), Some(2));
    player.set_sound_track(1);
    assert_eq!(player.sound_track(), Some(1));

    let render = "render three.mkv --layout mono --scene flat -o out.mkv --audio";
    output_of(&mut folder.wheatstone(&format!("{render} de")));
    let streams = folder.ffprobe("out.mkv")["streams"].as_array().unwrap().clone();
    assert!(streams.len() == 2 && streams[1]["sample_rate"] == "8000", "{streams:?}");
    let refused = folder.wheatstone(&format!("{render} fr")).output().unwrap();
    let message = String::from_utf8_lossy(&refused.stderr);
    assert!(!refused.status.success() && message.contains("there are: 1 (German,"), "{message}");
}

#[test]
fn its_own_thread_stages_frames_and_holds_nothing_of_the_gpus() {
    let folder = Folder::new();
    let mut player = paused_on_a_clip(&folder);
    let frame = with_renderer(LAVAPIPE, &Default::default(), |gpu, renderer| {
        let before = gpu.memory_in_use();
        player.set_stager(Some(renderer.stager()));
        player.seek(0.7);
        let frame = next_shown(&mut player);
        assert!(gpu.memory_in_use() > before);
        frame
    });
    // Both it and its frame outlive the device.
    player.step(1);
    assert!(next_shown(&mut player).time() > frame.time());
}
