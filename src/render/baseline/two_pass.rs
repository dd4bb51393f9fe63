//! Stereo the plain way: the same draws, recorded once for each eye.

use crate::render::draw::DrawRecorder;
use crate::render::eye_pass::EyePass;
use crate::stereo::Eye;

pub(in crate::render) fn record(pass: &EyePass, recorder: &mut DrawRecorder) {
    for eye in Eye::BOTH {
        pass.record_into(pass.target.one_eye(eye), recorder, |recorder, draws| {
            recorder.draw_from(eye, draws)
        });
    }
}
