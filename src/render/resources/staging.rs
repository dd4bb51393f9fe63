//! The staging buffers of textures that keep changing. Any thread can fill one.
//!
//! The pool owns every buffer, and others hold only claims, so a decoder's thread that outlives the
//! renderer holds nothing of Vulkan's. A buffer is free once nobody claims it. A frame in flight does.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, Weak};

use ash::vk;

use super::planes;
use crate::frame::{Staged, Stager, StagingMemory, StereoFrame};
use crate::gpu::{Buffer, Commands, Device, ImageDesc, ImageRef, Result};
use crate::render::software::cpu_mipmaps;

/// A multiple of every texel size, and of what any GPU prefers for a copy.
const COPY_ALIGNMENT: usize = 256;
/// A player has about ten frames between its decoder and the screen. Who keeps more gets no more.
const MAX_STAGED_AHEAD: usize = 16;

/// One of the textures.
#[derive(Clone, Copy, PartialEq)]
pub struct PlaneDesc {
    pub image: ImageDesc,
    /// What a texel takes in a staging buffer, or 0 for a plane that is copied from images.
    pub texel_bytes: usize,
    /// Whether its mipmaps are made in the staging buffer. That needs channels of one byte.
    pub cpu_mipmaps: bool,
}

/// Where one layer of one plane lies in a buffer.
struct Place {
    plane: usize,
    layer: u32,
    levels: Vec<Range<usize>>,
}

struct Slot {
    buffer: Buffer,
    planes: Vec<PlaneDesc>,
    places: Vec<Place>,
    has_mipmaps: bool,
    claim: Weak<()>,
}

impl Slot {
    fn new(device: &Arc<Device>, name: &str, planes: &[PlaneDesc]) -> Result<Self> {
        let (mut places, mut len) = (Vec::new(), 0usize);
        for (plane, PlaneDesc { image, texel_bytes, cpu_mipmaps }) in planes.iter().enumerate() {
            device.check_image_size(name, image.size)?;
            for layer in 0..image.layers {
                let levels = (0..if *cpu_mipmaps { image.levels } else { 1 }).map(|level| {
                    let start = len.next_multiple_of(COPY_ALIGNMENT);
                    let texels = image.level_size(level).as_usizevec2().element_product();
                    len = start + texels * texel_bytes;
                    start..len
                });
                places.push(Place { plane, layer, levels: levels.collect() });
            }
        }
        let buffer = Buffer::staging(device, name, len)?;
        Ok(Self { buffer, planes: planes.into(), places, has_mipmaps: false, claim: Weak::new() })
    }

    fn is_free(&self) -> bool {
        self.claim.strong_count() == 0
    }

    fn top_levels(&mut self) -> Vec<&mut [u8]> {
        let (mut rest, mut taken, mut layers) = (self.buffer.bytes(), 0, Vec::new());
        for top in self.places.iter().map(|place| &place.levels[0]) {
            let (layer, after) = rest[top.start - taken..].split_at_mut(top.len());
            layers.push(layer);
            (rest, taken) = (after, top.end);
        }
        layers
    }

    fn add_mipmaps(&mut self) {
        if self.has_mipmaps || !self.planes[0].cpu_mipmaps {
            return;
        }
        for Place { plane, levels, .. } in &self.places {
            let PlaneDesc { image, texel_bytes, .. } = &self.planes[*plane];
            cpu_mipmaps::fill(self.buffer.bytes(), levels, image, *texel_bytes);
        }
        self.has_mipmaps = true;
    }
}

struct Pool {
    /// `None` once the renderer has gone. Whoever fills a buffer holds this, to be waited for.
    device: RwLock<Option<Arc<Device>>>,
    /// But for those that are being filled.
    slots: Mutex<Vec<Slot>>,
    cpu_mipmaps: bool,
    /// Whether the last video that was copied had mipmaps from the CPU, as the next then will.
    expects_mipmaps: AtomicBool,
}

impl Pool {
    fn slots(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fill(
        &self,
        device: &Arc<Device>,
        name: &str,
        planes: &[PlaneDesc],
        write: impl FnOnce(Vec<&mut [u8]>),
    ) -> Result<Staged> {
        let free = self.slots().extract_if(.., |it| it.is_free() && it.planes == planes).next();
        let mut slot = match free {
            Some(slot) => slot,
            None => Slot::new(device, name, planes)?,
        };
        write(slot.top_levels());
        slot.has_mipmaps = false;
        if self.expects_mipmaps.load(Relaxed) {
            slot.add_mipmaps();
        }
        let (staged, claim) = Staged::new();
        self.slots().push(Slot { claim, ..slot });
        Ok(staged)
    }
}

impl StagingMemory for Pool {
    fn stage_ahead(&self, frame: &StereoFrame) -> Option<Staged> {
        let device = self.device.read().ok()?;
        let device = device.as_ref()?;
        let planes = planes::textures(device, frame, self.cpu_mipmaps);
        let held = self.slots().iter().filter(|it| !it.is_free() && it.planes == planes).count();
        if held >= MAX_STAGED_AHEAD {
            return None;
        }
        self.fill(device, "the video", &planes, |layers| planes::pack(frame, &planes, layers)).ok()
    }
}

/// The renderer's hold on its pool.
pub struct Staging(Arc<Pool>);

impl Staging {
    pub fn new(device: &Arc<Device>, cpu_mipmaps: bool) -> Self {
        let (device, slots) = (RwLock::new(Some(device.clone())), Mutex::default());
        Self(Arc::new(Pool { device, slots, cpu_mipmaps, expects_mipmaps: false.into() }))
    }

    pub fn stager(&self) -> Stager {
        Stager(self.0.clone())
    }

    /// Gives `write` every layer of the first plane, and then of the next, to fill with packed rows.
    pub fn fill(
        &self,
        device: &Arc<Device>,
        name: &str,
        planes: &[PlaneDesc],
        write: impl FnOnce(Vec<&mut [u8]>),
    ) -> Result<Staged> {
        self.0.fill(device, name, planes, write)
    }

    /// Whether a claim is on this pool, and for such planes.
    pub fn holds(&self, staged: &Staged, planes: &[PlaneDesc]) -> bool {
        self.0.slots().iter().any(|slot| staged.matches(&slot.claim) && slot.planes == planes)
    }

    /// Makes those that are the CPU's to make, unless it has already.
    pub fn add_mipmaps(&self, staged: &Staged) {
        self.with_slot(staged, Slot::add_mipmaps);
    }

    /// Records the copy to `images`, which are copy targets. Returns whether that filled mipmaps.
    pub fn copy(
        &self,
        commands: &Commands,
        (staged, is_swapped): (&Staged, bool),
        images: &[ImageRef],
        needs_mipmaps: bool,
    ) -> bool {
        self.with_slot(staged, |slot| {
            let with_mipmaps = needs_mipmaps && slot.has_mipmaps;
            if slot.planes[0].cpu_mipmaps {
                self.0.expects_mipmaps.store(with_mipmaps, Relaxed);
            }
            for Place { plane, layer, levels } in &slot.places {
                let image = &images[*plane];
                let layer = if is_swapped { image.desc.layers - 1 - layer } else { *layer };
                let region = |(level, bytes): (u32, &Range<usize>)| vk::BufferImageCopy {
                    image_subresource: image.level(level).base_array_layer(layer).layer_count(1),
                    ..image.buffer_copy(level, bytes.start)
                };
                let levels = if with_mipmaps { &levels[..] } else { &levels[..1] };
                let regions: Vec<_> = (0..).zip(levels).map(region).collect();
                commands.copy_to_image(slot.buffer.raw(), image, &regions);
            }
            with_mipmaps
        })
    }

    /// Frees the unclaimed buffers that no texture is fed from.
    pub fn release_unused(&self, is_fed: impl Fn(&[PlaneDesc]) -> bool) {
        self.0.slots().retain(|slot| !slot.is_free() || is_fed(&slot.planes));
    }

    fn with_slot<T>(&self, staged: &Staged, work: impl FnOnce(&mut Slot) -> T) -> T {
        let mut slots = self.0.slots();
        let slot = slots.iter_mut().find(|slot| staged.matches(&slot.claim));
        work(slot.expect("a buffer stays in the pool while it is claimed"))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        *self.0.device.write().unwrap_or_else(PoisonError::into_inner) = None;
        self.0.slots().clear();
    }
}
