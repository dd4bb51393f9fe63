//! Where a model's bytes come from: the container, data URIs and the files beside it.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use gltf::json::{self, Index, Root, Value, buffer::View};
use serde::Deserialize;

use super::extensions::{self, HAS_CODECS, MESHOPT};
use super::{Import, Imported, MAX_FILE_BYTES, codecs};
use crate::scene::disk;
use crate::scene::quota::Quota;

const GLB_HEADER_BYTES: u32 = 12;
const OTHER_VERSION: &str = "it is another version of glTF; export it as glTF 2.0";

/// The JSON of a `.gltf` or `.glb` file, and the latter's binary chunk.
pub fn unpack(bytes: &[u8]) -> Imported<(Root, Option<Cow<'_, [u8]>>)> {
    let (text, binary) = match bytes {
        [b'g', b'l', b'T', b'F', 1, ..] => return Err(OTHER_VERSION.into()),
        [b'g', b'l', b'T', b'F', _, _, _, _, a, b, c, d, ..] => {
            if u32::from_le_bytes([*a, *b, *c, *d]) < GLB_HEADER_BYTES {
                return Err("its header is damaged".into());
            }
            let glb = gltf::Glb::from_slice(bytes)
                .map_err(|cause| format!("not a usable .glb file: {cause}"))?;
            (glb.json, glb.bin)
        }
        _ => (bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).into(), None),
    };
    let root = Root::from_slice(&text).or_else(|cause| {
        let value: Option<Value> = json::deserialize::from_slice(&text).ok();
        if value.as_ref().is_some_and(|value| value["meshes"].is_object()) {
            return Err(OTHER_VERSION.into());
        }
        value.and_then(leniently).ok_or_else(|| format!("not a usable glTF 2.0 file: {cause}"))
    })?;
    if !root.asset.version.starts_with("2.") {
        return Err(OTHER_VERSION.into());
    }
    Ok((root, binary))
}

/// The parser insists on some things that glTF does not: that a scene has nodes, and that each
/// channel of an animation moves one.
fn leniently(mut root: Value) -> Option<Root> {
    let mut each = |list: &str, key: &str, keep: fn(&Value) -> bool| {
        let entries = root.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten();
        for entry in entries.filter_map(Value::as_object_mut) {
            if let Value::Array(items) = entry.entry(key).or_insert(Value::Array(Vec::new())) {
                items.retain(keep);
            }
        }
    };
    each("scenes", "nodes", |_| true);
    each("animations", "samplers", |_| true);
    each("animations", "channels", |channel| !channel["target"]["node"].is_null());
    json::deserialize::from_value(root).ok()
}

/// Where a buffer view's bytes are, as meshopt compressed them.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "compressed-models"), expect(dead_code))]
pub struct PackedView {
    buffer: Index<json::Buffer>,
    #[serde(default)]
    byte_offset: u64,
    byte_length: u64,
    pub byte_stride: usize,
    pub count: usize,
    pub mode: String,
    pub filter: Option<String>,
}

impl PackedView {
    fn of(view: &View) -> Imported<Option<Self>> {
        let written = view.extensions.as_ref().filter(|_| HAS_CODECS).map(|all| &all.others);
        let [older, newer] = MESHOPT.map(|name| extensions::parse(written, name));
        Ok(older?.or(newer?))
    }
}

/// Whether a buffer is only for readers that do not know meshopt.
fn is_fallback(buffer: &json::Buffer) -> bool {
    let Some(all) = &buffer.extensions else { return false };
    MESHOPT.iter().filter_map(|name| all.others.get(*name)).any(|it| it["fallback"] == true)
}

impl<'a> Import<'a> {
    pub(super) fn read_buffers(&mut self, mut binary: Option<Cow<'a, [u8]>>) -> Imported<()> {
        let mut total = Quota::new("a model", MAX_FILE_BYTES as usize, "bytes in its buffers");
        for buffer in &self.root.buffers {
            let bytes = match &buffer.uri {
                _ if HAS_CODECS && is_fallback(buffer) => Cow::default(),
                Some(uri) => self.fetch(uri)?.into(),
                None => binary.take().unwrap_or_default(),
            };
            total.spend(bytes.len())?;
            self.buffers.push(bytes);
        }
        for (index, view) in self.root.buffer_views.iter().enumerate() {
            let named = |cause| format!("buffer view {index}: {cause}");
            let Some(packed) = PackedView::of(view).map_err(named)? else { continue };
            total.spend(packed.count.saturating_mul(packed.byte_stride))?;
            let bytes = self.bytes(packed.buffer, packed.byte_offset, packed.byte_length);
            let bytes = bytes.ok_or_else(|| named("it lies outside its buffer".into()))?;
            let unpacked = codecs::unpack_view(bytes, &packed).map_err(named)?;
            self.unpacked_views.insert(index, unpacked);
        }
        Ok(())
    }

    /// A buffer view's bytes, and its stride if it has one.
    pub(super) fn view(&self, index: Index<View>) -> Imported<(&[u8], Option<usize>)> {
        let view = self.get("buffer view", index)?;
        let offset = view.byte_offset.unwrap_or_default().0;
        let bytes = match self.unpacked_views.get(&index.value()) {
            Some(unpacked) => unpacked,
            None => (self.bytes(view.buffer, offset, view.byte_length.0))
                .ok_or_else(|| format!("buffer view {index} lies outside its buffer"))?,
        };
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }

    fn bytes(&self, buffer: Index<json::Buffer>, offset: u64, length: u64) -> Option<&[u8]> {
        let rest = self.buffers.get(buffer.value())?.get(usize::try_from(offset).ok()?..)?;
        rest.get(..usize::try_from(length).ok()?)
    }

    pub(super) fn fetch(&mut self, uri: &str) -> Imported<Vec<u8>> {
        if let Some(data) = uri.strip_prefix("data:") {
            return match data.split_once(',') {
                Some((kind, data)) if kind.ends_with(";base64") => STANDARD_PAD_INDIFFERENT
                    .decode(data)
                    .map_err(|cause| format!("a data URI is damaged: {cause}")),
                Some((_, data)) => Ok(percent_encoding::percent_decode_str(data).collect()),
                None => Err("a data URI has no data".into()),
            };
        }
        let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        // Some exporters write a name with a `%` in it as it is.
        let path = disk::find(self.folder, &decoded)
            .or_else(|cause| disk::find(self.folder, uri).or(Err(cause)))?;
        let bytes = disk::read(&path, MAX_FILE_BYTES).map_err(|error| error.0)?;
        self.files.push(path);
        Ok(bytes)
    }
}
