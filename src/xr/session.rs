//! An OpenXR session: its events, its spaces, and the wait, begin and end of each frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{Affine3A, Vec2};
use openxr::{Event, ReferenceSpaceType as SpaceType, ViewStateFlags};

use super::controllers::{Controller, Controllers};
use super::error::{Context, Error, Result};
use super::life_cycle::{Answer, LifeCycle, State};
use super::origin::Origin;
use super::pose::{self, EyePose};
use super::runtime::{Runtime, STEREO};
use super::vulkan::pointer;
use crate::gpu::{Device, in_runtime};
use crate::stereo::INTEROCULAR;

/// How often to look for events while the runtime wants no frames.
const IDLE_PERIOD: Duration = Duration::from_millis(20);

/// What the runtime predicts for the picture that is about to be drawn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[doc(alias = "XrFrameState")]
pub struct Frame {
    /// When it will be seen. Choose video frames, and animate, for this time.
    pub display_time: Instant,
    /// Whether it is wanted. If not, [`Headset::draw`](super::Headset::draw) draws nothing.
    pub should_render: bool,
    /// How much of the headset this program has.
    pub state: State,
    /// Whether the headset is on someone's head. One that cannot tell always is.
    pub is_worn: bool,
    /// Midway between the eyes in tracking space, looking down -Z.
    pub head: Affine3A,
    /// The distance between the viewer's eyes, in metres.
    #[doc(alias = "ipd")]
    pub interocular: f32,
    /// The left hand's, then the right's.
    pub controllers: [Controller; 2],
}

pub(super) struct Session {
    pub raw: openxr::Session<openxr::Vulkan>,
    /// Tracking space. Its origin is where the runtime was last recentred, at the head's height.
    space: openxr::Space,
    pub life_cycle: LifeCycle,
    pub origin: Origin,
    /// The real floor's y in tracking space.
    pub floor: Option<f32>,
    /// Each eye's triangles that the lens never shows, one metre in front of it.
    pub hidden_area: [Vec<Vec2>; 2],
    /// The newest frame.
    pub frame: Frame,
    /// Its display time on the runtime's clock, from when it is begun until it is ended.
    pub begun: Option<openxr::Time>,
    floor_space: Option<openxr::Space>,
    controllers: Controllers,
    waiter: openxr::FrameWaiter,
    stream: openxr::FrameStream<openxr::Vulkan>,
    blend_mode: openxr::EnvironmentBlendMode,
    device: Arc<Device>,
}

impl Session {
    pub(super) fn new(runtime: &Runtime, device: &Arc<Device>) -> Result<Self> {
        let info = openxr::vulkan::SessionCreateInfo {
            instance: pointer(device.instance.raw.handle()),
            physical_device: pointer(device.physical.raw),
            device: pointer(device.raw.handle()),
            queue_family_index: device.queue_family,
            queue_index: 0,
        };
        // SAFETY: the runtime made these handles, and the guard keeps them until the session goes.
        let created = in_runtime(|| unsafe {
            runtime.instance.create_session_with_guard(
                runtime.system,
                &info,
                Box::new(device.clone()),
            )
        });
        let (raw, waiter, stream) = created.context("create a session")?;
        // A Quest otherwise takes our colours for those of its own, wider gamut.
        if runtime.instance.exts().fb_color_space.is_some()
            && let Err(code) = raw.set_color_space(openxr::sys::ColorSpaceFB::REC709)
        {
            log::warn!("the headset refuses Rec. 709 ({code:?}), so colours may be too strong");
        }
        let space = |kind| {
            raw.create_reference_space(kind, openxr::Posef::IDENTITY).context("create a space")
        };
        let offered = raw.enumerate_reference_spaces().context("list the spaces")?;
        let on_floor =
            [SpaceType::LOCAL_FLOOR, SpaceType::STAGE].into_iter().find(|it| offered.contains(it));
        Ok(Self {
            space: space(SpaceType::LOCAL)?,
            floor_space: on_floor.map(space).transpose()?,
            controllers: Controllers::attach(&raw).context("set the controllers up")?,
            blend_mode: runtime.blend_mode()?,
            hidden_area: hidden_area(&raw)?,
            frame: Frame {
                display_time: Instant::now(),
                should_render: false,
                state: State::Idle,
                is_worn: true,
                head: Affine3A::IDENTITY,
                interocular: INTEROCULAR,
                controllers: Default::default(),
            },
            life_cycle: LifeCycle::default(),
            origin: Origin::default(),
            device: device.clone(),
            floor: None,
            begun: None,
            raw,
            waiter,
            stream,
        })
    }

    /// Answers the runtime's events, waits for its turn, and begins a frame if it wants frames.
    pub(super) fn wait_frame(&mut self, runtime: &Runtime) -> Result<()> {
        self.end_frame(None)?;
        self.poll_events()?;
        self.frame.state = self.life_cycle.state;
        (self.frame.should_render, self.frame.controllers) = Default::default();
        if !self.life_cycle.is_running() {
            std::thread::sleep(IDLE_PERIOD);
            self.frame.display_time = Instant::now();
            return Ok(());
        }
        let predicted =
            in_runtime(|| self.waiter.wait()).context("wait for the headset's frame")?;
        let time = predicted.predicted_display_time;
        // On the system's clock two predictions can cross, which would send video backward.
        self.frame.display_time = runtime.display_time(&predicted).max(self.frame.display_time);
        let queue = self.device.queue();
        in_runtime(|| self.stream.begin()).context("begin the headset's frame")?;
        drop(queue);
        self.begun = Some(time);

        if let Some(floor) = &self.floor_space {
            let floor = floor.locate(&self.space, time).context("find the floor")?;
            if floor.location_flags.contains(openxr::SpaceLocationFlags::POSITION_VALID) {
                self.floor = Some(floor.pose.position.y);
            }
        }
        if let Some(eyes) = self.locate_eyes(time)? {
            let [left, right] = eyes.map(|eye| eye.to_tracking().translation);
            (self.frame.head, self.frame.interocular) = (pose::head(eyes), left.distance(right));
            self.frame.should_render = predicted.should_render;
        }
        self.frame.controllers = self.controllers.read(&self.space, time)?;
        Ok(())
    }

    /// The newest prediction, which is the better the later it is asked for.
    pub(super) fn locate_eyes(&self, time: openxr::Time) -> Result<Option<[EyePose; 2]>> {
        let located = self.raw.locate_views(STEREO, time, &self.space);
        let (flags, views) = located.context("find the eyes")?;
        let (&[left, right], true) =
            (&views[..], flags.contains(ViewStateFlags::ORIENTATION_VALID))
        else {
            return Ok(None);
        };
        let mut eyes = [left, right].map(EyePose);
        let [from, to] = eyes.map(|eye| eye.to_tracking().translation);
        if !flags.contains(ViewStateFlags::POSITION_VALID) {
            eyes = pose::held_at(eyes, self.frame.head.translation.into(), self.frame.interocular);
        } else if from.distance(to) < 0.001 {
            // A simulator may give both one place, from which a film would have no depth.
            eyes = pose::held_at(eyes, from.into(), INTEROCULAR);
        }
        Ok(Some(eyes))
    }

    /// Ends the frame that was begun, if one was. With no views the headset shows nothing of ours.
    pub(super) fn end_frame(
        &mut self,
        views: Option<&[openxr::CompositionLayerProjectionView<openxr::Vulkan>; 2]>,
    ) -> Result<()> {
        let Some(time) = self.begun.take() else { return Ok(()) };
        let layer = openxr::CompositionLayerProjection::new().space(&self.space);
        let layer = views.map(|views| layer.views(views));
        let _queue = self.device.queue();
        in_runtime(|| self.stream.end(time, self.blend_mode, layer.as_deref().as_slice()))
            .context("end the headset's frame")
    }

    fn poll_events(&mut self) -> Result<()> {
        let (instance, mut buffer) = (self.raw.instance(), openxr::EventDataBuffer::new());
        while let Some(event) = instance.poll_event(&mut buffer).context("read its events")? {
            match event {
                Event::SessionStateChanged(change) => {
                    log::info!("the session is {:?}", change.state());
                    match self.life_cycle.enter(change.state())? {
                        Some(Answer::BeginSession) => {
                            in_runtime(|| self.raw.begin(STEREO)).map(drop)
                        }
                        Some(Answer::EndSession) => in_runtime(|| self.raw.end()).map(drop),
                        None => Ok(()),
                    }
                    .context("begin or end the session")?;
                }
                Event::InstanceLossPending(_) => return Err(Error::Lost("keep the session")),
                Event::UserPresenceChangedEXT(user) => self.frame.is_worn = user.is_user_present(),
                Event::VisibilityMaskChangedKHR(_) => self.hidden_area = hidden_area(&self.raw)?,
                // The runtime's own recentring takes the place of ours.
                Event::ReferenceSpaceChangePending(change)
                    if change.reference_space_type() == SpaceType::LOCAL =>
                {
                    self.origin = Origin::default()
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn hidden_area(session: &openxr::Session<openxr::Vulkan>) -> Result<[Vec<Vec2>; 2]> {
    if session.instance().exts().khr_visibility_mask.is_none() {
        return Ok(Default::default());
    }
    let of_eye = |eye| {
        let kind = openxr::VisibilityMaskTypeKHR::HIDDEN_TRIANGLE_MESH;
        let mask = session.get_visibility_mask_khr(STEREO, eye, kind);
        let openxr::VisibilityMask { vertices, indices } =
            mask.context("ask what the lenses hide")?;
        let corner = |&index: &u32| vertices.get(index as usize).map(|it| Vec2::new(it.x, it.y));
        Ok::<_, Error>(indices.iter().map(corner).collect::<Option<_>>().unwrap_or_default())
    };
    Ok([of_eye(0)?, of_eye(1)?])
}
