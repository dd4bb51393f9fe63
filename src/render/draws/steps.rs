//! A canvas's draws, split into steps that an engine puts among its own.

use std::slice;

use super::{Contents, DrawBuilder, Surround, canvas, occlusion};
use crate::gpu::Result;
use crate::render::backend::{Draw, Writes};
use crate::render::placement::PlacedCanvas;

/// A part of drawing canvases, for [`Recorder::record_uploads`](crate::render::Recorder::record_uploads).
/// Any may be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// The picture and its depth, which is that of the filmed things if the canvas has
    /// [`Occlusion::Depth`](crate::scene::Occlusion::Depth). What is drawn next, opaque or blended,
    /// stands among them.
    Film,
    /// The depth of [`Self::Film`] alone, as for a depth prepass.
    Depth,
    /// The picture of [`Self::Film`] alone. It is tested against depth, passes where
    /// [`Self::Depth`] has written, and writes none.
    Color,
    /// Each canvas's flat rectangle, as depth alone, so that the wall it hangs on and all behind
    /// that stay out of the film. It goes after the picture. Without it, the filmed depth stays.
    Planes,
}

impl Step {
    pub(in crate::render) fn writes(self) -> Writes {
        match self {
            Self::Film => Writes::Both,
            Self::Depth | Self::Planes => Writes::Depth,
            Self::Color => Writes::Color,
        }
    }
}

/// The canvases must keep their filmed depth, and `builder` write what the step does.
pub fn draws(
    builder: &mut DrawBuilder,
    step: Step,
    canvases: &[PlacedCanvas],
    surrounds: &[Surround],
) -> Result<Vec<Draw>> {
    let mut canvases = occlusion::in_sight(canvases, builder.viewpoint);
    if step == Step::Planes {
        return canvases.into_iter().map(|placed| canvas::plane(builder, placed)).collect();
    }
    let mut draws: Vec<_> = surrounds.iter().map(|it| it.draw(builder)).collect::<Result<_>>()?;
    // Far to near, for there may be no depth to go by. A hidden one hides only what follows it.
    canvases.reverse();
    canvases.sort_by_key(|placed| !placed.is_hidden());
    for placed in canvases {
        let alone = Contents { canvases: slice::from_ref(placed), ..Contents::default() };
        let of_canvas = occlusion::draws(builder, &Contents { over_engine: true, ..alone })?;
        draws.extend(of_canvas.first.into_iter().chain(of_canvas.planes));
    }
    Ok(draws)
}
