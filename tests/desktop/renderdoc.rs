//! A frame captured by RenderDoc, as someone who studies the renderer would capture it.

use super::display::Display;
use super::on_desktop;
use super::support::*;
use super::xvfb::Running;

#[test]
fn a_capture_names_its_passes_and_images() {
    let mut display = Display::start();
    let mut capture = on_desktop(&display, "renderdoccmd capture --wait-for-exit --capture-file");
    capture.arg(display.folder.path().join("play")).arg(env!("CARGO_BIN_EXE_wheatstone"));
    // Its time is bounded, since it would outlive renderdoccmd if this test failed.
    capture.args("--scene valley --size 96x54 --quality full --duration 120".split(' '));
    let mut capture = Running::start(capture.env("VK_ICD_FILENAMES", manifest(LAVAPIPE).unwrap()));
    display.focus();

    let folder = display.folder.path();
    // RenderDoc looks at the keyboard once a frame, and captures when its key goes down.
    let file = display.eventually("a capture", || {
        display.xdotool("keydown Print sleep 0.5 keyup Print sleep 0.5");
        let mut paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        paths.find(|path| path.extension().is_some_and(|extension| extension == "rdc"))
    });
    display.xdotool("key Escape");
    capture.wait_for_exit();

    output_of(on_desktop(&display, "renderdoccmd convert -c xml -o frame.xml -f").arg(file));
    let frame = std::fs::read_to_string(folder.join("frame.xml")).unwrap();
    let strings = |field: &str| -> Vec<&str> {
        let lines = frame.lines().filter(|line| line.contains(&format!("name=\"{field}\"")));
        lines.filter_map(|line| line.split(['>', '<']).nth(2)).collect()
    };
    let (labels, names) = (strings("pLabelName"), strings("ObjectName"));
    let place = |pass| labels.iter().position(|label| *label == pass);
    let places = ["shadow map", "eyes", "composite"].map(place);
    assert!(places[0].is_some() && places.is_sorted(), "{labels:?}");
    assert!(names.contains(&"the eyes"), "{names:?}");
}
