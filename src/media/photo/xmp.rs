//! The simple properties in Adobe's XMP ("XMP Specification", parts 1 and 3).

use std::collections::BTreeMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use roxmltree::{Document, ParsingOptions};

use super::bytes::{position, read_if, take};
use super::{heif, jpeg, tags};
use crate::media::input::Source;

/// It leaves room for a whole eye of a VR photo.
const MAX_BYTES: usize = 64 << 20;
const MAX_NODES: u32 = 200_000;
/// The parser compares each attribute of an element with every other.
const MAX_ATTRIBUTES: usize = 10_000;
pub const XMP_SIGNATURE: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const EXTENSION_SIGNATURE: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
const XMP_NOTE: &str = "http://ns.adobe.com/xmp/note/";
const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// Values by name.
pub type Properties = BTreeMap<String, String>;

#[derive(Debug, Default)]
pub struct Xmp {
    /// Without the slash at the end, which writers disagree on.
    namespaces: BTreeMap<String, Properties>,
    /// Each item of every list, in order.
    pub items: Vec<Properties>,
}

impl Xmp {
    /// The XMP of a JPEG, PNG, HEIF, WebP or TIFF photo.
    pub fn of(source: &Source) -> Option<Self> {
        let is_photo = |start: &[u8]| {
            let mut signatures = [&jpeg::START, tags::PNG_SIGNATURE].into_iter();
            signatures.any(|signature| start.starts_with(signature))
                || tags::is_tiff(start)
                || heif::is_heif(start)
                || start.get(8..12) == Some(b"WEBP")
        };
        let file = read_if(source, is_photo)?;
        let file = file.as_ref();
        if file.starts_with(&jpeg::START) {
            return Self::in_jpeg(file);
        }
        // The others store it in one piece, as text.
        const END: &[u8] = b"</x:xmpmeta>";
        let packet = &file[position(file, b"<x:xmpmeta")?..];
        Self::parse(&packet[..position(packet, END)? + END.len()])
    }

    /// The standard packet, with the extended one if that is whole.
    pub(super) fn in_jpeg(file: &[u8]) -> Option<Self> {
        let mut xmp = Self::parse(jpeg::payloads(file, jpeg::APP1, XMP_SIGNATURE).next()?)?;
        let packet = xmp.get(XMP_NOTE, "HasExtendedXMP").and_then(|guid| extended(file, guid));
        let extension = packet.and_then(|it| Self::parse(&it)).unwrap_or_default();
        for (namespace, values) in extension.namespaces {
            xmp.namespaces.entry(namespace).or_default().extend(values);
        }
        xmp.items.extend(extension.items);
        Some(xmp)
    }

    /// Reads any XML that is within the limits and has no DTD.
    pub fn parse(packet: &[u8]) -> Option<Self> {
        if packet.len() > MAX_BYTES
            || packet.iter().filter(|&&byte| byte == b'=').count() > MAX_ATTRIBUTES
        {
            return None;
        }
        // Some writers pad it with zeros.
        let text = String::from_utf8_lossy(&packet[..=packet.iter().rposition(|&it| it == b'>')?]);
        let options = ParsingOptions { nodes_limit: MAX_NODES, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text.trim_start(), options).ok()?;
        let mut xmp = Self::default();
        // The innermost list item that is still open is the last of these.
        let mut open_items: Vec<(usize, usize)> = Vec::new();
        for element in document.descendants().filter(|node| node.is_element()) {
            let (tag, text) = (element.tag_name(), element.text().unwrap_or_default());
            while open_items.pop_if(|(_, end)| *end <= element.range().start).is_some() {}
            if element.has_tag_name((RDF, "li")) {
                open_items.push((xmp.items.len(), element.range().end));
                xmp.items.push(Properties::new());
            }
            let attributes = element.attributes().map(|it| (it.namespace(), it.name(), it.value()));
            for (namespace, name, value) in attributes.chain([(tag.namespace(), tag.name(), text)])
            {
                let Some(namespace) = namespace.filter(|it| it.len() <= 256) else { continue };
                let all = xmp.namespaces.entry(namespace.trim_end_matches('/').into()).or_default();
                let item = open_items.last().map(|&(index, _)| &mut xmp.items[index]);
                for values in item.into_iter().chain([all]) {
                    values.entry(name.into()).or_insert_with(|| value.trim().into());
                }
            }
        }
        Some(xmp)
    }

    /// A property, be it written as an attribute or as an element.
    pub fn get(&self, namespace: &str, name: &str) -> Option<&str> {
        self.namespaces.get(namespace.trim_end_matches('/'))?.get(name).map(String::as_str)
    }

    /// A property in base 64.
    pub fn data(&self, namespace: &str, name: &str) -> Option<Vec<u8>> {
        // Writers differ in whether they pad it and break its lines.
        let digits = self.get(namespace, name)?.bytes().filter(|it| !it.is_ascii_whitespace());
        STANDARD_NO_PAD.decode(digits.take_while(|&it| it != b'=').collect::<Vec<_>>()).ok()
    }

    /// Whether any property is in `namespace`.
    pub fn has_namespace(&self, namespace: &str) -> bool {
        self.namespaces.contains_key(namespace.trim_end_matches('/'))
    }
}

/// Joins the pieces of an extended packet, which may come in any order.
fn extended(file: &[u8], guid: &str) -> Option<Vec<u8>> {
    let (mut pieces, mut length) = (BTreeMap::new(), 0);
    for payload in jpeg::payloads(file, jpeg::APP1, EXTENSION_SIGNATURE) {
        if let Some(mut piece) = payload.strip_prefix(guid.as_bytes()) {
            length = take(&mut piece, 4)? as usize;
            pieces.insert(take(&mut piece, 4)? as usize, piece);
        }
    }
    let mut packet = Vec::new();
    for (offset, piece) in pieces {
        (offset == packet.len() && length <= MAX_BYTES).then(|| packet.extend(piece))?;
    }
    (packet.len() == length).then_some(packet)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::media::seeded(128))]

        #[test]
        fn a_value_comes_back_in_either_form_from_pieces_in_any_order(
            value in "[!-~é]{1,40}",
            piece in 1..60usize,
            first in 0..60usize,
            is_element: bool,
            loses_a_piece: bool,
        ) {
            let escaped = value.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
            let packet = match is_element {
                true => format!("<a xmlns:n='urn:n'><n:Key>\n{escaped}\n</n:Key></a>\0\0"),
                false => format!("<a xmlns:other='urn:n' other:Key=\"{escaped}\"/>"),
            };
            let mut segments: Vec<_> = (packet.as_bytes().chunks(piece).enumerate())
                .map(|(index, bytes)| {
                    let place = [packet.len(), index * piece].map(|it| (it as u32).to_be_bytes());
                    jpeg::segment(jpeg::APP1, &[EXTENSION_SIGNATURE, b"GUID", place.as_flattened(), bytes])
                })
                .collect();
            let first = first % segments.len();
            segments.rotate_left(first);
            segments.truncate(segments.len() - usize::from(loses_a_piece));
            let standard = format!("<a xmlns:x='{XMP_NOTE}' x:HasExtendedXMP='GUID'/>");
            let file = [vec![0xff, 0xd8], jpeg::segment(jpeg::APP1, &[XMP_SIGNATURE, standard.as_bytes()]), segments.concat()];
            let xmp = Xmp::in_jpeg(&file.concat()).unwrap();
            prop_assert_eq!(xmp.get("urn:n", "Key"), (!loses_a_piece).then_some(&value[..]));
            prop_assert_eq!(xmp.get("urn:other", "Key"), None);
        }
    }

    #[test]
    fn what_is_past_a_limit_is_refused() {
        let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
        assert!(Xmp::parse(nested(20_000).as_bytes()).is_some());
        let attributes: String = (0..=MAX_ATTRIBUTES).map(|it| format!(" a{it}=''")).collect();
        for text in [
            nested(MAX_NODES as usize + 1),
            format!("<a{attributes}/>"),
            format!("<a>{}</a>", " ".repeat(MAX_BYTES)),
            "<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>".into(),
        ] {
            assert!(Xmp::parse(text.as_bytes()).is_none(), "{}", &text[..30]);
        }
    }
}
