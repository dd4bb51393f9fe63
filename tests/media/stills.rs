//! The photos that we write, as ExifTool, FFmpeg and our own reader see them.

use wheatstone::glam::uvec2;
use wheatstone::media::{Encoding, Evidence, StillFormat};
use wheatstone::stereo::{Glasses, Layout, Mode};

use crate::kit::*;
use crate::support::{Pixels, output_of};

#[test]
fn each_mode_is_read_back_whatever_the_name_and_the_shape_suggest() {
    let folder = Folder::new();
    let (eye, anaglyph) = (uvec2(48, 48), Layout::anaglyph(Glasses::AmberBlue));
    let cases = [
        (Mode::Sbs, Layout::Sbs),
        (Mode::HalfSbs, Layout::HalfSbs),
        (Mode::Tb, Layout::Tb),
        (Mode::HalfTb, Layout::HalfTb),
        (Mode::Rows, Layout::Rows),
        (Mode::Columns, Layout::Columns),
        (Mode::FramePacked, Layout::FramePacked),
        (Mode::Anaglyph, anaglyph),
        (Mode::Left, Layout::Mono),
    ];
    for (mode, layout) in cases {
        for (name, swap) in [
            ("a.HSBS.png", false),
            ("a.HSBS.JPEG", false),
            ("b.png", true),
            ("b.jpg", true),
            ("b.tif", true),
        ] {
            let size = mode.output_size(eye);
            let encoding =
                Encoding::new(size, 1.0).with_mode(mode).with_glasses(Glasses::AmberBlue);
            let pixels = vec![90; 4 * size.element_product() as usize];
            let format = StillFormat::of(name).unwrap();
            format.save(folder.path(name), pixels, &encoding.with_swapped_eyes(swap)).unwrap();
            let video = open(&folder.input(name));
            let info = video.info();
            let swapped = swap && ![anaglyph, Layout::Mono].contains(&layout);
            let found = (info.layout, info.evidence, info.swapped, info.display_size());
            assert_eq!(found, (layout, Evidence::Metadata, swapped, eye), "{mode} in {name}");
        }
    }
}

#[test]
fn stereo_photos_open_in_other_programs_and_in_ours() {
    let folder = Folder::new();
    let render = "render left.png right.png --scene flat --validate -o";
    for output in ["a.mpo", "a.jps", "a.pns --swap-output", "a.jpg --mode half-tb"] {
        output_of(&mut folder.wheatstone(&format!("{render} {output}")));
    }
    let told = folder.run(
        "exiftool -q -a -S -FileType -NumberOfImages -MPImageType -MPIndividualNum -JPSLayout \
         -JPSFlags -StereoMode -Warning -Error a.mpo a.jps a.pns a.jpg",
    );
    let wanted = "FileType: MPO\nNumberOfImages: 2\nMPImageType: Multi-frame Disparity\n\
                  MPImageType: Multi-frame Disparity\nMPIndividualNum: 1\n\
                  FileType: JPS\nJPSLayout: Side By Side\nJPSFlags: (none)\n\
                  FileType: PNG\nStereoMode: Cross-fuse Layout\n\
                  FileType: JPEG\n";
    assert_eq!(told, wanted);

    assert_eq!(folder.run("exiftool -s3 -validate a.mpo"), "OK\n");

    let second = folder.command("exiftool -b -MPImage2 a.mpo").output().unwrap().stdout;
    folder.write("second.jpg", second);
    let crossed = |name| {
        let [right, left] = folder.first_picture(name).halves();
        [left, right]
    };
    let separate = ["a.mpo", "second.jpg"].map(|name| folder.first_picture(name));
    for eyes in [separate, crossed("a.jps"), crossed("a.pns")] {
        let off = |(eye, wanted): (&Pixels, &Pixels)| eye.mean_difference(wanted);
        assert!(eyes.iter().zip(&pair()).map(off).all(|levels| levels < 1.5));
    }

    // Without our comment and their extensions, the standard tags still tell.
    let unsigned = |name| {
        let mut file = folder.read(name);
        let at = file.windows(13).position(|words| words == b"stereo layout").unwrap();
        file[at] = b'_';
        file
    };
    folder.write("pns.png", unsigned("a.pns"));
    folder.write("jps.jpg", unsigned("a.jps"));
    with_viewer(|viewer| {
        for name in ["a.mpo", "a.jps", "a.pns", "pns.png", "jps.jpg"] {
            viewer.expect(&folder.input(name), &pair(), 1.5);
        }
    });

    for wrong in ["b.mpo --mode tb", "b.jps --mode left", "b.mpo --swap-output"] {
        let status = folder.wheatstone(&format!("{render} {wrong}")).output().unwrap().status;
        assert_eq!(status.code(), Some(2), "{wrong}");
    }
}

#[test]
fn a_tiff_loses_nothing_and_a_jpeg_as_little_as_it_is_told_to() {
    let folder = Folder::new();
    // It takes more than one strip.
    let noise = Pixels::noise(uvec2(34, 70), 1);
    let pixel = |at: wheatstone::glam::UVec2| noise.at(at.x, at.y).into_iter().chain([255]);
    let rgba: Vec<u8> = crate::support::points(noise.size).flat_map(pixel).collect();
    let levels_off = |name, quality| {
        let encoding = Encoding::new(noise.size, 1.0).with_jpeg_quality(quality);
        StillFormat::of(name).unwrap().save(folder.path(name), &rgba, &encoding).unwrap();
        folder.first_picture(name).mean_difference(&noise)
    };
    assert_eq!(levels_off("a.tif", 1), 0.0);
    // ExifTool knows only TIFF 6.0's compressions, and Deflate came later.
    let faults = folder.run("exiftool -s3 -a -validate -warning a.tif");
    assert_eq!(faults, "1 Warning\nInvalid value for IFD0 tag 0x0103 Compression\n");
    let [best, worst] = [100, 10].map(|quality| levels_off("a.jpg", quality));
    assert!(best < 1.0 && worst > 10.0, "{best} and {worst}");
}
