//! The head and controllers of Monado's remote driver, and where they should see things.

use wheatstone::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};

use super::monado::COMPOSITOR;

/// The size of the driver's `r_remote_data`.
const PACKET_BYTES: usize = 376;
/// The eyes are not the usual 63 mm apart, so that nothing passes by assuming it.
pub const INTEROCULAR: f32 = 0.07;

/// Poses are in the room, whose floor is y = 0. The runtime's own origin is 1.6 m above that.
#[derive(Clone, Copy)]
pub struct Devices {
    pub head: Affine3A,
    /// How far each display is turned outward, in radians.
    pub cant: f32,
    /// The left eye's angles: left, right, up and down. The right eye's mirror them.
    pub fov: [f32; 4],
    pub right_hand: Hand,
}

/// A Valve Index controller.
#[derive(Clone, Copy, Default)]
pub struct Hand {
    pub aim: Option<Affine3A>,
    pub trigger: bool,
    pub a: bool,
    pub b: bool,
    pub stick_click: bool,
    pub stick: Vec2,
}

impl Default for Devices {
    fn default() -> Self {
        let (head, fov) = (Affine3A::from_translation(Vec3::Y * 1.6), [-0.85, 0.65, 0.7, -0.8]);
        Self { head, cant: 0.0, fov, right_hand: Hand::default() }
    }
}

impl Devices {
    fn eye_to_head(&self, eye: usize) -> Affine3A {
        let side = 2.0 * eye as f32 - 1.0;
        let position = Vec3::X * side * INTEROCULAR / 2.0;
        Affine3A::from_rotation_translation(Quat::from_rotation_y(-side * self.cant), position)
    }

    /// The pixel of an eye of the compositor's window that shows a point in the room. The compositor
    /// warps what it is given to the display's own field of view, 85 degrees wide on 65 by 70 mm.
    pub fn seen_at(&self, eye: usize, point: Vec3) -> Vec2 {
        let local = (self.head * self.eye_to_head(eye)).inverse().transform_point3(point);
        let half_extent = vec2(1.0, -70.0 / 65.0) * 42.5f32.to_radians().tan();
        let size = COMPOSITOR.as_vec2() / vec2(2.0, 1.0);
        (local.truncate() / -local.z / half_extent + 1.0) / 2.0 * size
    }

    pub fn packet(&self) -> Vec<u8> {
        let floats = |values: &[f32]| bytemuck::cast_slice::<f32, u8>(values).to_vec();
        let pose = |pose: Affine3A| {
            let (_, rotation, position) = pose.to_scale_rotation_translation();
            [floats(&rotation.to_array()), floats(&position.to_array())].concat()
        };
        let hand = |Hand { aim, trigger, a, b, stick_click, stick }| {
            let mut buttons = [0; 16];
            for (index, is_on) in
                [(1, aim.is_some()), (4, a), (6, b), (8, trigger), (10, stick_click)]
            {
                buttons[index] = is_on.into();
            }
            // Two velocities and five fingers; the trigger, grip, stick and trackpad.
            let axes = [trigger.into(), 0.0, 0.0, stick.x, stick.y, 0.0, 0.0, 0.0];
            [pose(aim.unwrap_or_default()), floats(&[0.0; 11]), floats(&axes), buttons.into()]
                .concat()
        };
        let [left, right, up, down] = self.fov;
        let mut packet = b"mndrmt3\0".to_vec();
        for (eye, fov) in [self.fov, [-right, -left, up, down]].iter().enumerate() {
            packet.extend([floats(fov), pose(self.eye_to_head(eye)), vec![0; 4]].concat());
        }
        let has_own_views = vec![1, 0, 0, 0];
        packet.extend(
            [pose(self.head), has_own_views, hand(Hand::default()), hand(self.right_hand)].concat(),
        );
        assert_eq!(packet.len(), PACKET_BYTES);
        packet
    }
}

/// A pose from a place and a turn in radians: to the left, then up, then anticlockwise.
pub fn pose([x, y, z]: [f32; 3], [yaw, pitch, roll]: [f32; 3]) -> Affine3A {
    let turn =
        Quat::from_rotation_y(yaw) * Quat::from_rotation_x(pitch) * Quat::from_rotation_z(roll);
    Affine3A::from_rotation_translation(turn, vec3(x, y, z))
}
