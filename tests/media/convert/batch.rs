//! `render --output-dir`.

use crate::kit::*;
use crate::support::Pixels;

#[test]
fn each_input_gets_an_output_of_its_own_and_a_bad_one_stops_no_other() {
    let folder = Folder::new();
    folder.run("mkdir in in/deeper other");
    folder.ffmpeg(&format!("-i left.png in/a.png in/a-2.png in/b.webp {H264} in/c.avi"));
    folder.write("other/A.png", folder.read("right.png"));
    folder.write("in/a0.jpg", "no picture");
    folder.write("in/notes.txt", "");
    let (code, said) =
        folder.render("in other/A.png in/a.png --scene flat --mode left --output-dir out/new");
    assert_eq!(code, 1, "{said}");
    assert!(
        said.contains("[6/6] other/A.png")
            && said.contains("1 of 6 inputs were not converted: in/a0.jpg"),
        "{said}"
    );
    let mut names: Vec<_> = folder.run("ls out/new").lines().map(String::from).collect();
    names.sort();
    assert_eq!(names, ["A-3.png", "a-2.png", "a.png", "b.jpg", "c.mp4"]);
    for (name, wanted) in ["a.png", "A-3.png"].into_iter().zip(pair()) {
        Pixels::open(folder.path(&format!("out/new/{name}"))).assert_within(1, &wanted);
    }
}

#[test]
fn two_inputs_are_not_a_pair_and_neither_is_written_over_by_the_other() {
    let folder = Folder::new();
    folder.convert("left.png right.png --mode left --output-dir out --extension .TIFF");
    for (name, wanted) in ["out/left.TIFF", "out/right.TIFF"].into_iter().zip(pair()) {
        folder.first_picture(name).assert_within(1, &wanted);
    }
    let before = folder.read("left.png");
    let (code, said) =
        folder.render("out/left.TIFF left.png --scene flat --output-dir . --extension png");
    assert!(code == 1 && said.contains("left.png\" is an input"), "{said}");
    assert!(folder.read("left.png") == before);

    folder.write("right.jpg", "its twin");
    let (code, said) = folder.render("right.png --scene flat --output-dir . --extension jpg");
    assert!(code == 1 && said.contains("lies beside its input"), "{said}");
    assert_eq!(folder.read("right.jpg"), b"its twin");
}

#[test]
fn options_that_suit_no_input_are_wrong_usage_and_make_no_folder() {
    let folder = Folder::new();
    for wrong in [
        "--output-dir out --extension doc",
        "--output-dir out --extension a/b.png",
        "--output-dir out --extension mpo --mode tb",
        "--output-dir out --depth left.png",
        "--output-dir out --jpeg-quality 0",
        "--output-dir out -o a.png",
        "--extension jpg -o a.png",
        "left.png -o a.png",
    ] {
        assert_eq!(folder.render(&format!("left.png right.png {wrong}")).0, 2, "{wrong}");
    }
    assert_eq!(folder.names(), ["left.png", "right.png"]);
}
