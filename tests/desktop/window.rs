//! Wayland, a window manager's full screen, and a desktop's screen saver.

use std::fs::write;

use wheatstone::glam::{UVec2, uvec2};

use crate::display::Display;
use crate::support::*;
use crate::xvfb::Running;
use crate::{on_desktop, serve};

const SCREEN: UVec2 = uvec2(640, 400);
const RED: Rgb = [255, 0, 0];
const BLUE: Rgb = [0, 0, 255];
const PAIR: &str = "left.png right.png --scene flat --mode left --size 320x200";

fn with_pair() -> Display {
    let display = Display::start();
    Pixels::plain(SCREEN, RED).save(display.folder.path().join("left.png"));
    Pixels::plain(SCREEN, BLUE).save(display.folder.path().join("right.png"));
    display
}

/// Waits until `color` spans `size` and no more, and returns its top left corner.
#[track_caller]
fn wait_for_picture(display: &Display, color: Rgb, size: UVec2) -> UVec2 {
    display.eventually(&format!("{size} of {color:?}"), || {
        let found = display.screenshot(SCREEN).matching(near(color, 0));
        let corner = found.iter().copied().reduce(UVec2::min)?;
        (found.into_iter().reduce(UVec2::max)? + 1 - corner == size).then_some(corner)
    })
}

#[test]
fn under_weston_it_has_a_titled_frame_takes_keys_and_goes_full_screen() {
    let mut display = with_pair();
    write(display.folder.path().join("weston.ini"), "[shell]\npanel-position=none\n").unwrap();
    let weston = format!(
        "weston --backend=x11-backend.so --use-pixman --width=640 --height=400 --idle-time=0 \
         --socket=wayland --config={}/weston.ini",
        display.folder.path().display()
    );
    let _weston = serve(&display, &weston, "wayland");
    let mut program = display.command(PAIR);
    program.env_remove("DISPLAY").env("WAYLAND_DISPLAY", display.folder.path().join("wayland"));
    display.launch(program.env("WAYLAND_DEBUG", "client"));
    display.xdotool("mousemove 639 399");
    let corner = wait_for_picture(&display, RED, SCREEN / 2);
    display.wait_to_read("set_title(\"Wheatstone: left.png, left, multiview\")");
    display.wait_to_read("set_app_id(\"wheatstone\")");
    // A bare frame is one grey from side to side, where letters change it all the way.
    display.wait_to_see("the title's letters", SCREEN, |screen| {
        let at = |x| screen.at(corner.x + x, corner.y - 17);
        (60..200).filter(|&x| at(x) != at(x + 1)).count() > 40
    });

    display.xdotool("key m");
    wait_for_picture(&display, BLUE, SCREEN / 2);
    display.xdotool("key f");
    wait_for_picture(&display, BLUE, SCREEN);
    display.xdotool("key Escape");
    wait_for_picture(&display, BLUE, SCREEN / 2);
    display.quit();
}

#[test]
fn under_openbox_a_key_a_double_click_and_an_option_each_give_full_screen() {
    let mut display = with_pair();
    let _openbox =
        Running::start(on_desktop(&display, "openbox --sm-disable --startup").arg("touch ready"));
    display.eventually("Openbox", || display.folder.path().join("ready").exists().then_some(()));
    display.launch(display.command(PAIR).env("WHEATSTONE_LOG", "wheatstone=info"));
    display.focus();
    wait_for_picture(&display, RED, SCREEN / 2);
    for enter in ["key f", "mousemove 320 180 sleep 0.7 click --repeat 2 --delay 60 1"] {
        display.xdotool(enter);
        wait_for_picture(&display, RED, SCREEN);
        display.xdotool("key Escape");
        wait_for_picture(&display, RED, SCREEN / 2);
    }
    assert!(!display.log().contains("offset"), "a double click also counted as a click");
    display.xdotool("sleep 0.7 click 1");
    display.wait_to_read("offset");

    display.xdotool(&format!("windowminimize --sync {}", display.window));
    display.wait_to_see("it to go", SCREEN, |screen| screen.matching(near(RED, 0)).is_empty());
    display.xdotool(&format!("windowactivate --sync {}", display.window));
    wait_for_picture(&display, RED, SCREEN / 2);
    display.quit();

    display.play(&format!("{PAIR} --fullscreen"));
    wait_for_picture(&display, RED, SCREEN);
    display.xdotool("key Escape");
    wait_for_picture(&display, RED, SCREEN / 2);
    display.quit();
}

#[test]
fn the_desktop_is_asked_to_stay_awake_each_time_a_video_starts() {
    let mut display = Display::start();
    let folder = display.folder.path().to_owned();
    let config = format!(
        "<busconfig><listen>unix:path={}/bus</listen><policy context='default'>\
         <allow send_destination='*' eavesdrop='true'/><allow eavesdrop='true'/></policy></busconfig>",
        folder.display()
    );
    write(folder.join("bus.conf"), config).unwrap();
    let _bus = serve(&display, "dbus-daemon --nofork --config-file=bus.conf", "bus");
    let monitor = Running::start(&mut on_desktop(&display, "dbus-monitor --session"));
    let wait_for = |display: &Display, words: &str, count| {
        let found = || monitor.log().matches(words).count();
        display.eventually(words, || (found() == count).then_some(()));
    };
    wait_for(&display, "member=NameLost", 1);

    let request = "interface=org.freedesktop.ScreenSaver; member=Inhibit";
    display.play("--scene flat --size 160x90");
    wait_for(&display, request, 1);
    display.xdotool("key space");
    display.wait_to_read("paused");
    display.xdotool("key space");
    wait_for(&display, request, 2);
    display.quit();
}
