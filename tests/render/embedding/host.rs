//! The example's engine under validation, with a recorder and a filmed square to draw.

use std::ffi::c_void;
use std::sync::Mutex;

use wheatstone::ash::vk::{self, Format, ImageUsageFlags as Usage};
use wheatstone::ash::{self, ext::debug_utils};
use wheatstone::frame::{DepthFrame, DepthTexel, StereoFrame};
use wheatstone::glam::{Vec2, Vec3, uvec2};
use wheatstone::gpu::Gpu;
use wheatstone::render::{EngineImage, FRAMES_IN_FLIGHT, Recorder, Settings};
use wheatstone::scene::{Occlusion, Scene};

use super::engine::Engine;
use crate::support::*;
use crate::*;

pub const COLOR: Format = Format::R8G8B8A8_SRGB;

pub struct Host<'a> {
    pub engine: &'a mut Engine,
    pub recorder: &'a mut Recorder,
    pub gpu: &'a Gpu,
}

impl Host<'_> {
    /// An image with a layer for each eye.
    pub fn image(
        &mut self,
        format: Format,
        samples: u32,
        usage: Usage,
    ) -> (vk::Image, EngineImage) {
        let raw = self.engine.image(SIZE, format, [2, samples], usage).unwrap();
        (raw, EngineImage::new(raw, format, SIZE, usage).samples(samples))
    }

    pub fn color_image(&mut self) -> (vk::Image, EngineImage) {
        self.image(COLOR, 1, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)
    }

    pub fn read(&mut self, image: vk::Image) -> [Pixels; 2] {
        let rgba = self.engine.read(image, SIZE, 2).unwrap();
        [0, 1].map(|eye| {
            Pixels::from_fn(SIZE, |x, y| {
                let at = 4 * ((eye * SIZE.y + y) * SIZE.x + x) as usize;
                [rgba[at], rgba[at + 1], rgba[at + 2]]
            })
        })
    }

    /// Each layer of an `R16G16B16A16_SFLOAT` image.
    pub fn read_light(&mut self, image: vk::Image, layers: u32) -> Vec<Light> {
        let bytes = self.engine.read_texels(image, SIZE, layers, 8).unwrap();
        let value = |half: &[u8; 2]| match u16::from_ne_bytes(*half) {
            small @ ..0x400 => f32::from(small) / 2f32.powi(24),
            bits => {
                (1.0 + f32::from(bits & 0x3ff) / 1024.0) * 2f32.powi(i32::from(bits >> 10) - 15)
            }
        };
        let values: Vec<_> = bytes.as_chunks().0.iter().map(value).collect();
        let layer = |layer: &[f32]| Light(layer.chunks(4).map(Vec3::from_slice).collect());
        values.chunks(values.len() / layers as usize).map(layer).collect()
    }

    /// A canvas 3 m away and 2 m square. It shows a red square of 1 m on its own plane, before a
    /// blue wall that is seen at 6 m.
    pub fn filmed_square(&mut self) -> Scene {
        let size = uvec2(64, 64);
        let is_square = |x, y| (16..48).contains(&x) && (16..48).contains(&y);
        let picture = Pixels::from_fn(size, |x, y| if is_square(x, y) { RED } else { BLUE });
        self.recorder.upload(Scene::INPUT, &StereoFrame::mono(picture.picture())).unwrap();
        let parallax = |inside| if inside { 0.0 } else { INTERAXIAL / 2.0 / 2.0 };
        let map =
            || points(size).map(|at| DepthTexel::new(parallax(is_square(at.x, at.y)))).collect();
        let depth = DepthFrame::new(size, map(), map()).unwrap();
        self.recorder.upload_depth(Scene::INPUT, Some(&depth)).unwrap();
        let mut scene = empty_scene();
        scene.canvases.push(canvas_at(3.0, 2.0));
        scene.canvases[0].occlusion = Occlusion::Depth;
        scene
    }
}

/// A picture in linear light.
#[derive(PartialEq)]
pub struct Light(pub Vec<Vec3>);

impl Light {
    pub fn at(&self, pixel: Vec2) -> Vec3 {
        self.0[pixel.y as usize * SIZE.x as usize + pixel.x as usize]
    }

    /// Fails unless `eye` sees each point within 1% of its colour.
    #[track_caller]
    pub fn assert_shows(&self, eye: usize, wanted: &[(Vec3, Vec3)]) {
        for &(point, color) in wanted {
            let (found, margin) =
                (self.at(seen_at(eye, point)), 0.002 + 0.01 * color.max_element());
            let encoded = |x, y| self.at(uvec2(x, y).as_vec2()).to_array().map(to_srgb);
            assert!(
                found.abs_diff_eq(color, margin),
                "eye {eye} sees {found}, not {color}, at {point} in {}",
                Pixels::from_fn(SIZE, encoded).keep("eye")
            );
        }
    }
}

/// Runs `test` on one driver, on Vulkan 1.1. A validation error fails it.
pub fn with_host(driver: &str, settings: &Settings, test: impl FnOnce(&mut Host)) {
    with_engine(driver, settings, (vk::API_VERSION_1_1, FRAMES_IN_FLIGHT), test);
}

/// The same on Vulkan 1.3, with dynamic rendering and three frames in flight.
pub fn with_modern_host(driver: &str, test: impl FnOnce(&mut Host)) {
    with_engine(driver, &full_quality().frames_in_flight(3), (vk::API_VERSION_1_3, 3), test);
}

fn with_engine(
    driver: &str,
    settings: &Settings,
    (version, frames): (u32, usize),
    test: impl FnOnce(&mut Host),
) {
    println!("on {driver} with {settings:?}");
    let errors = Mutex::new(Vec::<String>::new());
    let mut listener = vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR)
        .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
        .pfn_user_callback(Some(on_error))
        .user_data(std::ptr::from_ref(&errors).cast_mut().cast());
    let (same_listener, application) =
        (listener, vk::ApplicationInfo::default().api_version(version));
    let mut synchronization = vk::ValidationFeaturesEXT::default()
        .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
    let (layers, extensions) =
        ([c"VK_LAYER_KHRONOS_validation".as_ptr()], [debug_utils::NAME.as_ptr()]);
    let info = vk::InstanceCreateInfo::default()
        .application_info(&application)
        .enabled_layer_names(&layers)
        .enabled_extension_names(&extensions)
        .push_next(&mut synchronization)
        .push_next(&mut listener);
    // SAFETY: each call gets what the one before it made, and `errors` outlives the instance.
    let (mut engine, functions, messenger) = unsafe {
        let entry = ash::Entry::load().unwrap();
        let instance = entry.create_instance(&info, None).unwrap();
        let functions = debug_utils::Instance::new(&entry, &instance);
        let messenger = functions.create_debug_utils_messenger(&same_listener, None).unwrap();
        let name = if driver == LAVAPIPE { "llvmpipe" } else { "SwiftShader" };
        let physical = instance.enumerate_physical_devices().unwrap().into_iter().find(|&device| {
            let properties = instance.get_physical_device_properties(device);
            properties.device_name_as_c_str().unwrap().to_string_lossy().contains(name)
        });
        let engine = Engine::on((entry, instance), physical.unwrap(), version, frames);
        (engine.unwrap(), functions, messenger)
    };
    let Engine { entry, instance, physical_device, device, queue_family, .. } = &engine;
    // SAFETY: the engine enabled multiview, uses its queue from this thread only, and goes last.
    let gpu =
        unsafe { Gpu::from_raw(entry, instance, *physical_device, device, *queue_family) }.unwrap();
    let mut recorder = Recorder::new(&gpu, settings).unwrap();
    test(&mut Host { engine: &mut engine, recorder: &mut recorder, gpu: &gpu });
    engine.wait_idle().unwrap();
    drop(recorder);
    gpu.close().unwrap();
    // SAFETY: it is this instance's, and is not used again.
    unsafe { functions.destroy_debug_utils_messenger(messenger, None) };
    drop(engine);
    assert_eq!(errors.lock().unwrap().first(), None);
}

unsafe extern "system" fn on_error(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    errors: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data, and the pointer that `with_host` gave it.
    let (data, errors) = unsafe { (&*data, &*errors.cast::<Mutex<Vec<String>>>()) };
    // SAFETY: the message is valid for the length of the call.
    let message = unsafe { data.message_as_c_str() }.unwrap_or_default().to_string_lossy();
    println!("{message}");
    errors.lock().unwrap().push(message.into());
    vk::FALSE
}
