//! A flag that cannot act is named in a warning, and one that can is not.

use crate::kit::*;

/// The flags that are said to have no effect.
fn named(said: &str) -> Vec<&str> {
    let warnings = said.lines().filter(|line| line.contains(" has no effect: "));
    let mut flags: Vec<_> = warnings.filter_map(|line| line.split(' ').nth(1)).collect();
    flags.sort();
    flags
}

fn flags(options: &str) -> Vec<&str> {
    let mut flags: Vec<_> = options.split(' ').filter(|word| word.starts_with("--")).collect();
    flags.sort();
    flags
}

#[test]
fn each_is_named_once_and_the_file_is_the_same_without_them() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{} {H264} film.mp4", counter("25", 2)));
    for (acting, output, idle) in [
        (
            "left.png --mode sbs",
            "a.png",
            "--crf 9 --codec hevc --preset slow --duration 2 --frames 3 --fps 9 --audio 1 --start 1 \
             --jpeg-quality 5 --glasses amber-blue --anaglyph gray --quilt 2x2 --view-cone 9 --align \
             --swap-eyes --depth-scale 2 --offset auto --depth-near 0.1 --depth-far 0.2 --white-is-far \
             --depth-kind relative --screen-width 3 --subtitle-encoding utf-8",
        ),
        (
            "left.png right.png --swap-eyes --jpeg-quality 50 --offset 0.1",
            "a.jps",
            "--look 20,5 --fov 80 --interaxial 0.3 --convergence 9 --occlusion depth --swap-output",
        ),
        ("film.mp4 --frames 2", "a.y4m", "--fps 9 --no-metadata"),
    ] {
        assert_eq!(named(&folder.convert(&format!("{acting} -o {output}"))), [""; 0]);
        let without = folder.read(output);
        let said = folder.convert(&format!("{acting} {idle} -o {output}"));
        assert_eq!(named(&said), flags(idle), "{said}");
        assert!(folder.read(output) == without, "{idle}");
    }
}

#[test]
fn among_many_inputs_a_flag_need_act_on_only_one() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{} {H264} film.mp4", counter("25", 2)));
    let said = folder.convert("left.png film.mp4 --crf 30 --jpeg-quality 50 --output-dir out");
    assert_eq!(named(&said), ["--jpeg-quality"]);
    let probed = folder.wheatstone("probe left.png --audio 2 --layout sbs").output().unwrap();
    assert_eq!(named(&String::from_utf8_lossy(&probed.stderr)), ["--audio"]);
}
