//! A date, a place, a camera and a title, from what ExifTool and FFmpeg write to what they read.

use wheatstone::media::{Encoder, Encoding, StillFormat};
use wheatstone::stereo::Mode;

use crate::kit::*;
use crate::photos::jpegs;
use crate::stereo_photos::{Second, heic_in};

const GREY: [u8; 32 * 16 * 4] = [128; 32 * 16 * 4];
const TAG_PHOTO: &str = "exiftool -q -n -Model=Twin3 -ImageDescription=Harbour -Orientation=6 -FNumber=2.8 \
    -OffsetTimeOriginal=+02:00 \
    -GPSLatitude=33.875 -GPSLatitudeRef=S -GPSLongitude=151.25 -GPSLongitudeRef=E";
const TAG_FILM: &str = "-metadata title=Harbour -metadata creation_time=2019-07-14T14:20:05Z";

fn carry(folder: &Folder, from: &str, to: &str) {
    let encoding = Encoding::new([32, 16].into(), 1.0).with_mode(Mode::Sbs);
    let encoding = encoding.with_metadata_of(&open(&folder.input(from)));
    match StillFormat::of(to) {
        Some(format) => format.save(folder.path(to), GREY, &encoding).unwrap(),
        None => {
            let mut encoder = Encoder::create(folder.path(to), &encoding).unwrap();
            encoder.push(GREY, 0.0, 1.0).unwrap();
            encoder.finish().unwrap();
        }
    }
}

/// A line for each photo.
fn exif(folder: &Folder, names: &str) -> String {
    let tags = "-Model -ImageDescription -DateTimeOriginal -OffsetTimeOriginal -Composite:GPSLatitude \
                -Composite:GPSLongitude -FNumber -Orientation";
    folder.run(&format!("exiftool -n -T {tags} {names}")).replace('\t', " ")
}

fn film_tags(folder: &Folder, name: &str) -> String {
    folder.run(&format!("ffprobe -v error -show_entries format_tags {name}"))
}

fn tag_photos(folder: &Folder, options: &[&str]) {
    let mut command = folder.command(TAG_PHOTO);
    crate::support::output_of(command.arg("-DateTimeOriginal=2019:07:14 16:20:05").args(options));
}

#[test]
fn a_photos_tags_go_from_each_kind_of_file_to_each_but_not_its_orientation() {
    let folder = Folder::new();
    jpegs(&folder);
    folder.ffmpeg("-i left.png a.png a.tif a.webp");
    folder.write(
        "a.heic",
        heic_in(b"nclx\0\x01\0\x0d\0\x06\x80", &folder, "yuv420p", Second::Unrelated),
    );
    tag_photos(&folder, &["left.jpg", "a.png", "a.tif", "a.webp", "a.heic"]);
    let routes = [
        ("left.jpg", "1.mpo"),
        ("1.mpo", "2.png"),
        ("a.png", "3.tiff"),
        ("a.tif", "4.jpg"),
        ("a.webp", "5.jps"),
        ("a.heic", "6.pns"),
    ];
    routes.iter().for_each(|(from, to)| carry(&folder, from, to));
    let wanted = "Twin3 Harbour 2019:07:14 16:20:05 +02:00 -33.875 151.25 2.8 -\n";
    assert_eq!(exif(&folder, &routes.map(|(_, to)| to).join(" ")), wanted.repeat(routes.len()));
    let verdicts = folder.run("exiftool -T -validate -warning 1.mpo 2.png 4.jpg");
    assert_eq!(verdicts, "OK\t-\n".repeat(3));

    carry(&folder, "left.jpg", "a.mov");
    let tags = film_tags(&folder, "a.mov");
    for wanted in ["=Harbour", "=Twin3", "=2019-07-14T14:20:05", "=-33.87500+151.25000/"] {
        assert!(tags.contains(wanted), "{wanted} is not in {tags}");
    }
}

#[test]
fn a_films_tags_go_from_each_container_to_each_and_to_a_photo() {
    let folder = Folder::new();
    let place = "com.apple.quicktime.location.ISO6709=-33.8750+151.2500+035.000/";
    let clip = counter("25", 2);
    folder.ffmpeg(&format!(
        "{clip} {H264} {TAG_FILM} -metadata {place} -movflags use_metadata_tags phone.mov"
    ));
    for (from, to) in
        [("phone.mov", "a.mkv"), ("a.mkv", "b.mp4"), ("b.mp4", "c.webm"), ("c.webm", "d.mov")]
    {
        carry(&folder, from, to);
        let tags = film_tags(&folder, to);
        for wanted in ["=Harbour", "=2019-07-14T14:20:05", "=-33.8750+151.2500"] {
            assert!(tags.contains(wanted), "{wanted} is not in {to}: {tags}");
        }
    }
    carry(&folder, "d.mov", "a.jpg");
    assert_eq!(exif(&folder, "a.jpg"), "- Harbour 2019:07:14 14:20:05 +00:00 -33.875 151.25 - -\n");
    assert!(folder.convert("phone.mov -o a.avi").contains("avi cannot hold the input's location"));
    assert!(film_tags(&folder, "a.avi").contains("date=2019-07-14T14:20:05"));
}

#[test]
fn the_program_keeps_them_unless_it_is_told_not_to() {
    let folder = Folder::new();
    tag_photos(&folder, &["left.png"]);
    folder.ffmpeg(&format!("{} {H264} {TAG_FILM} film.mp4", counter("25", 2)));
    for (input, output) in [("left.png", "a.jpg"), ("film.mp4", "a.mkv")] {
        for flag in ["", "--no-metadata"] {
            folder.convert(&format!("{input} {flag} -o {output}"));
            let is_kept = folder.read(output).windows(7).any(|word| word == b"Harbour");
            assert_eq!(is_kept, flag.is_empty(), "{input} {flag}");
        }
    }
}

#[test]
fn a_date_and_place_that_are_only_in_xmp_are_kept() {
    let folder = Folder::new();
    let mut exiftool =
        folder.command("exiftool -q -n -XMP:GPSLatitude=-8.5 -XMP:GPSLongitude=2.25");
    crate::support::output_of(
        exiftool.args(["-XMP:DateTimeOriginal=2020:03:04 05:06:07", "left.png"]),
    );
    folder.convert("left.png -o out.jpg");
    let found = folder.run("exiftool -s3 -n -EXIF:DateTimeOriginal -GPSPosition out.jpg");
    assert_eq!(found, "2020:03:04 05:06:07\n-8.5 2.25\n");
}
