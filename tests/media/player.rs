//! The player's controls, on real files. Its clock has unit tests of its own.

use wheatstone::media::{Player, Status};

use crate::kit::*;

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
