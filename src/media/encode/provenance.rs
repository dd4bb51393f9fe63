//! When, where and by whom an input was made, as a photo's EXIF or as a film's tags.

use crate::media::Video;
use crate::media::photo::Xmp;
use crate::media::photo::exif::{Exif, MAX_VALUE_BYTES};
use crate::media::photo::tiff::{BYTE, Directory, RATIONAL, Value};
use crate::media::read::FilmTags;

/// The film tags that are text in EXIF's main directory too.
const TEXTS: [(&str, u16); 5] = [
    ("title", 0x010e),
    ("make", 0x010f),
    ("model", 0x0110),
    ("artist", 0x013b),
    ("copyright", 0x8298),
];
const DATE_CHANGED: u16 = 0x0132;
const DATE_TAKEN: u16 = 0x9003;
const ZONE_TAKEN: u16 = 0x9011;
const GPS_VERSION: u16 = 0;
/// For latitude and longitude, the tag of the side, which that of the angle follows, and the names
/// of the positive and the negative side.
const GPS_AXES: [(u16, [&str; 2]); 2] = [(1, ["N", "S"]), (3, ["E", "W"])];

#[derive(Clone)]
pub enum Provenance {
    Photo(Exif),
    Film(FilmTags),
}

impl Default for Provenance {
    fn default() -> Self {
        Self::Film(FilmTags::new())
    }
}

impl Provenance {
    pub fn of(video: &Video) -> Self {
        let in_exif = || Exif::of(&video.source).filter(|it| !it.is_empty());
        let in_xmp = || Some(exif_of(&Xmp::of(&video.source)?)).filter(|it| !it.is_empty());
        let exif = if video.info().still { in_exif().or_else(in_xmp) } else { None };
        exif.map_or_else(|| Self::Film(video.film_tags.clone()), Self::Photo)
    }

    pub fn exif(&self) -> Exif {
        let tags = match self {
            Self::Photo(exif) => return exif.clone(),
            Self::Film(tags) => tags,
        };
        let mut exif = Exif::default();
        for (key, tag) in TEXTS {
            let text = tags.get(key).filter(|text| text.len() < MAX_VALUE_BYTES);
            exif.main.extend(text.map(|text| (tag, Value::text(text))));
        }
        if let Some([year, month, day, time]) =
            tags.get("creation_time").and_then(|it| date_parts(it))
        {
            exif.shot.insert(DATE_TAKEN, Value::text(&format!("{year}:{month}:{day} {time}")));
            exif.shot.insert(ZONE_TAKEN, Value::text("+00:00"));
        }
        exif.gps = tags.get("location").and_then(|it| gps_of(it)).unwrap_or_default();
        exif
    }

    pub fn film_tags(&self) -> FilmTags {
        let exif = match self {
            Self::Photo(exif) => exif,
            Self::Film(tags) => return tags.clone(),
        };
        let mut tags = FilmTags::new();
        for (key, tag) in TEXTS {
            let text = exif.main.get(&tag).map(Value::to_text).filter(|text| !text.is_empty());
            tags.extend(text.map(|text| (key, text)));
        }
        let date = exif.shot.get(&DATE_TAKEN).or(exif.main.get(&DATE_CHANGED)).map(Value::to_text);
        if let Some([year, month, day, time]) = date.as_deref().and_then(date_parts) {
            let zone = exif.shot.get(&ZONE_TAKEN).map(Value::to_text);
            let zone = zone.filter(|zone| zone.starts_with(['+', '-'])).unwrap_or("Z".into());
            tags.insert("creation_time", format!("{year}-{month}-{day}T{time}{zone}"));
        }
        tags.extend(location_of(&exif.gps).map(|location| ("location", location)));
        tags
    }
}

/// The camera, date and place of a photo that has them only in XMP.
fn exif_of(xmp: &Xmp) -> Exif {
    const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
    const EXIF: &str = "http://ns.adobe.com/exif/1.0/";
    const BASIC: &str = "http://ns.adobe.com/xap/1.0/";
    let mut exif = Exif::default();
    for (name, tag) in [("Make", 0x010f), ("Model", 0x0110)] {
        let text = xmp.get(TIFF, name).filter(|text| text.len() < MAX_VALUE_BYTES);
        exif.main.extend(text.map(|text| (tag, Value::text(text))));
    }
    let date = xmp.get(EXIF, "DateTimeOriginal").or(xmp.get(BASIC, "CreateDate"));
    if let Some([year, month, day, time]) = date.and_then(date_parts) {
        exif.shot.insert(DATE_TAKEN, Value::text(&format!("{year}:{month}:{day} {time}")));
    }
    // Such as `48,51.5N`.
    let angle = |name: &str| -> Option<f64> {
        let text = xmp.get(EXIF, name)?;
        let parts = text.trim_end_matches(['N', 'S', 'E', 'W']).split(',').zip([1.0, 60.0, 3600.0]);
        let degrees = parts.map(|(part, per)| Some(part.parse::<f64>().ok()? / per));
        let sign = if text.ends_with(['S', 'W']) { -1.0 } else { 1.0 };
        Some(sign * degrees.sum::<Option<f64>>()?)
    };
    let place = angle("GPSLatitude").zip(angle("GPSLongitude"));
    let gps = place.and_then(|(north, east)| gps_of(&format!("{north:+010.6}{east:+011.6}/")));
    exif.gps = gps.unwrap_or_default();
    exif
}

/// The year, month, day and time, which EXIF and ISO 8601 put in the same places. A camera whose
/// clock was never set writes zeros or spaces.
fn date_parts(date: &str) -> Option<[&str; 4]> {
    let year = date.get(..4).filter(|year| year.parse().is_ok_and(|year: u16| year > 0))?;
    Some([year, date.get(5..7)?, date.get(8..10)?, date.get(11..19)?])
}

/// From ISO 6709's signed degrees, such as `+48.85+002.35/`.
fn gps_of(location: &str) -> Option<Directory> {
    let mut gps = Directory::from([(GPS_VERSION, Value::bytes(BYTE, &[2, 3, 0, 0]))]);
    let signs = location.matches(['+', '-']);
    let mut angles = signs.zip(location.split(['+', '-', '/']).skip(1));
    for (tag, sides) in GPS_AXES {
        let (sign, degrees) = angles.next()?;
        let degrees = degrees.parse().ok().filter(|it: &f64| (0.0..=180.0).contains(it))?;
        let milliseconds = (degrees * 3_600_000.0).round() as u32;
        let parts = [
            [milliseconds / 3_600_000, 1],
            [milliseconds / 60_000 % 60, 1],
            [milliseconds % 60_000, 1000],
        ];
        gps.insert(tag, Value::text(sides[usize::from(sign == "-")]));
        gps.insert(tag + 1, Value::fractions(RATIONAL, &parts));
    }
    Some(gps)
}

fn location_of(gps: &Directory) -> Option<String> {
    let [latitude, longitude] = GPS_AXES.map(|(tag, [_, negative])| {
        let parts = gps.get(&(tag + 1))?.to_numbers().zip([1.0, 60.0, 3600.0]);
        let degrees: f64 = parts.map(|(number, in_a_degree)| number / in_a_degree).sum();
        let sign = if gps.get(&tag)?.to_text() == negative { -1.0 } else { 1.0 };
        (degrees <= 180.0).then_some(sign * degrees)
    });
    Some(format!("{:+09.5}{:+010.5}/", latitude?, longitude?))
}
