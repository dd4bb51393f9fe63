//! Decodes on one of FFmpeg's hardware devices, and brings each picture back to memory.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::fmt::Display;
use std::ptr;

use ffmpeg_next::{Codec, codec, decoder, ffi, frame};

use super::device_in_use::DeviceInUse;
use crate::media::error::{Cause, Warnings};
use crate::media::logging::{check, explained};
use crate::media::raw::{self, CodecId};

/// A device that has given no picture after this many packets never will.
const MAX_FRUITLESS_PACKETS: u32 = 600;
/// More pictures than this are seldom held at once. Any beyond it get fresh memory.
const MAX_COPIES: usize = 24;

#[allow(clashing_extern_declarations, reason = "the bindings take the device's type as an enum")]
unsafe extern "C" {
    /// It takes any number, and returns null or a static.
    safe fn av_hwdevice_get_type_name(kind: c_int) -> *const c_char;
    fn av_hwdevice_ctx_create(
        created: *mut *mut ffi::AVBufferRef,
        kind: c_int,
        device: *const c_char,
        options: *mut c_void,
        flags: c_int,
    ) -> c_int;
}

/// A decoder's use of a device.
pub struct Hardware {
    name: &'static str,
    /// The packets that were sent before any picture came, or `None` once one has.
    fruitless_packets: Option<u32>,
    warnings: Warnings,
    /// Memory to bring pictures back to. Fresh pages cost several times as much as the copy itself.
    copies: Vec<frame::Video>,
    /// The width, height and format that those have.
    shape: [c_int; 3],
    _in_use: DeviceInUse,
}

impl Hardware {
    fn new(name: &'static str, warnings: Warnings) -> Self {
        Self {
            name,
            fruitless_packets: Some(0),
            warnings,
            copies: Vec::new(),
            shape: [0; 3],
            _in_use: DeviceInUse::new(),
        }
    }

    /// Gives `context` a device of the `wanted` type, or with `auto` the first that opens, and
    /// returns the decoder to open it with. If there is none, it warns.
    pub fn attach(
        context: &mut codec::Context,
        id: CodecId,
        wanted: &str,
        warnings: &Warnings,
    ) -> Option<(Self, Codec)> {
        // The usual decoder may be a library with no hardware support, as AV1's is.
        let codec = decoder::find_by_name(id.name()).or(id.decoder())?;
        let (all, mut failures) = (device_types(codec), Vec::new());
        for &(kind, name) in all.iter().filter(|(_, name)| ["auto", name].contains(&wanted)) {
            // SAFETY: the context is not open yet, and frees the device that it is given.
            let created = explained(|| unsafe {
                let device = &raw mut (*context.as_mut_ptr()).hw_device_ctx;
                check(av_hwdevice_ctx_create(device, kind, ptr::null(), ptr::null_mut(), 0))
            });
            match created {
                Ok(_) => return Some((Self::new(name, warnings.clone()), codec)),
                Err(cause) => failures.push(format!("{name}: {cause}")),
            }
        }
        let (codec, names) = (id.name(), all.iter().map(|(_, name)| *name).collect::<Vec<_>>());
        let cause = match (&failures[..], names.join(", ")) {
            ([], names) if names.is_empty() => format!("no device decodes {codec}"),
            ([], names) => format!("{wanted:?} is not among the devices for {codec}: {names}"),
            _ => format!("no device opens ({})", failures.join("; ")),
        };
        warn(warnings, cause);
        None
    }

    /// Counts a packet. It fails if the device is not giving pictures.
    pub fn note_packet(&mut self) -> Result<(), Cause> {
        self.fruitless_packets = self.fruitless_packets.map(|count| count + 1);
        match self.fruitless_packets {
            Some(MAX_FRUITLESS_PACKETS..) => Err(format!("{} gives no picture", self.name).into()),
            _ => Ok(()),
        }
    }

    /// Moves a decoded picture to memory, unless FFmpeg has itself fallen back to software.
    pub fn download(&mut self, frame: &mut frame::Video) -> Result<(), Cause> {
        self.fruitless_packets = None;
        let Some(shape) = shape_on_device(frame) else {
            self.give_up_on("this video");
            return Ok(());
        };
        if std::mem::replace(&mut self.shape, shape) != shape {
            self.copies.clear();
        }
        // SAFETY: the frame is alive. It is writable if no other shares its buffers.
        let is_free = |it: &mut frame::Video| unsafe { ffi::av_frame_is_writable(it.as_mut_ptr()) };
        let free = self.copies.extract_if(.., |it| is_free(it) != 0).next();
        let (mut copy, mut shared) =
            (free.unwrap_or_else(frame::Video::empty), frame::Video::empty());
        // SAFETY: all three are alive. `copy` is empty and is given buffers, or has those of this shape.
        explained(|| unsafe {
            check(ffi::av_hwframe_transfer_data(copy.as_mut_ptr(), frame.as_ptr(), 0))?;
            check(ffi::av_frame_ref(shared.as_mut_ptr(), copy.as_ptr()))?;
            check(ffi::av_frame_copy_props(shared.as_mut_ptr(), frame.as_ptr()))
        })
        .map_err(|cause| format!("a picture cannot be fetched from {}: {cause}", self.name))?;
        if self.copies.len() < MAX_COPIES {
            self.copies.push(copy);
        }
        *frame = shared;
        Ok(())
    }

    /// Warns that decoding is in software after all.
    pub fn give_up_on(&self, what: &str) {
        warn(&self.warnings, format_args!("{} cannot decode {what}", self.name));
    }
}

/// A picture's width, height and format, unless it is in memory.
fn shape_on_device(frame: &frame::Video) -> Option<[c_int; 3]> {
    // SAFETY: the frame is alive, and so is the pool that it came from, if any.
    unsafe {
        let frame = frame.as_ptr();
        let pool = (*frame).hw_frames_ctx.as_ref()?.data.cast::<ffi::AVHWFramesContext>();
        Some([(*frame).width, (*frame).height, raw::integer(&raw const (*pool).sw_format)])
    }
}

/// It names no file, so that two eyes get one warning.
fn warn(warnings: &Warnings, cause: impl Display) {
    warnings.add("decoding in software", cause);
}

/// The types of device that a decoder can use, with their names.
fn device_types(codec: Codec) -> Vec<(c_int, &'static str)> {
    let config = |index| {
        // SAFETY: the codec and its configurations are static, and the list ends in null.
        unsafe {
            let config = ffi::avcodec_get_hw_config(codec.as_ptr(), index);
            (!config.is_null())
                .then(|| ((*config).methods, raw::integer(&raw const (*config).device_type)))
        }
    };
    let by_device = ffi::AV_CODEC_HW_CONFIG_METHOD_HW_DEVICE_CTX as c_int;
    let usable = (0..).map_while(config).filter(|(methods, _)| methods & by_device != 0);
    let named = usable.filter_map(|(_, kind)| {
        let name = av_hwdevice_get_type_name(kind);
        // SAFETY: it is a static C string.
        let name = (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) })?;
        Some((kind, name.to_str().ok()?))
    });
    named.collect()
}

#[cfg(test)]
mod tests {
    use ffmpeg_next::format::Pixel;

    use super::*;

    /// No decoder runs on a software driver, but FFmpeg can keep a picture in its memory.
    #[test]
    fn a_picture_comes_back_from_a_vulkan_device_with_its_time_to_memory_that_is_free() {
        crate::media::logging::init();
        let mut picture = frame::Video::new(Pixel::NV12, 64, 32);
        (0..2).for_each(|plane| picture.data_mut(plane).fill(70 + plane as u8));
        let mut frame = frame::Video::empty();
        // SAFETY: each object is checked before it is used, and the frame keeps the others alive.
        unsafe {
            let (mut device, kind) =
                (ptr::null_mut(), ffi::AVHWDeviceType::AV_HWDEVICE_TYPE_VULKAN);
            check(av_hwdevice_ctx_create(&mut device, kind as _, ptr::null(), ptr::null_mut(), 0))
                .unwrap();
            let mut pool = ffi::av_hwframe_ctx_alloc(device);
            let settings = &mut *pool.as_ref().unwrap().data.cast::<ffi::AVHWFramesContext>();
            (settings.format, settings.sw_format) =
                (ffi::AVPixelFormat::AV_PIX_FMT_VULKAN, Pixel::NV12.into());
            (settings.width, settings.height) = (64, 32);
            check(ffi::av_hwframe_ctx_init(pool)).unwrap();
            check(ffi::av_hwframe_get_buffer(pool, frame.as_mut_ptr(), 0)).unwrap();
            check(ffi::av_hwframe_transfer_data(frame.as_mut_ptr(), picture.as_ptr(), 0)).unwrap();
            ffi::av_buffer_unref(&mut pool);
            ffi::av_buffer_unref(&mut device);
        }
        frame.set_pts(Some(9));
        let mut hardware = Hardware::new("vulkan", Warnings::default());
        let mut download = || {
            let mut shared = frame::Video::empty();
            // SAFETY: both are alive.
            check(unsafe { ffi::av_frame_ref(shared.as_mut_ptr(), frame.as_ptr()) }).unwrap();
            hardware.download(&mut shared).unwrap();
            assert_eq!((shared.format(), shared.pts()), (Pixel::NV12, Some(9)));
            assert_eq!([shared.data(0)[63], shared.data(1)[63]], [70, 71]);
            shared
        };
        let (held, mut dropped) = (download(), download());
        let address = dropped.data(0).as_ptr();
        assert_ne!(held.data(0).as_ptr(), address);
        dropped.data_mut(0).fill(0);
        drop(dropped);
        assert_eq!(download().data(0).as_ptr(), address);
        assert_eq!(hardware.copies.len(), 2);

        let mut warnings = Vec::new();
        hardware.warnings.update(&mut warnings);
        assert!(warnings.is_empty());
        (0..2).for_each(|_| hardware.download(&mut picture).unwrap());
        hardware.warnings.update(&mut warnings);
        assert_eq!(warnings, ["decoding in software: vulkan cannot decode this video"]);
    }
}
