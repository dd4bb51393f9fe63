//! Converts pictures from the colours of an ICC profile to sRGB.

use ffmpeg_next::format::Pixel;
use moxcms::{CmsError, ColorProfile, DataColorSpace, Layout, TransformExecutor, TransformOptions};
use rayon::prelude::*;

use super::{Image, RGBA64, Scaler};
use crate::frame::Transfer;
use crate::media::error::Cause;

/// Writers round sRGB's own profile in different ways, which moves a colour by up to this much.
const ROUNDING_LEVELS: u8 = 2;

/// A profile of RGB or of grey, other than sRGB.
pub struct Profile(Box<ColorProfile>);

impl Profile {
    /// For pictures that are decoded as `pixel`. It is `None` if it would change nothing.
    ///
    /// # Errors
    /// In words that can follow "its colour profile".
    pub fn new(icc: &[u8], pixel: Pixel) -> Result<Option<Self>, String> {
        let unreadable = |error: CmsError| format!("cannot be read ({error})");
        let profile = Self(ColorProfile::new_from_slice(icc).map_err(unreadable)?.into());
        let is_gray = pixel.descriptor().is_some_and(|it| it.nb_components() < 3);
        match profile.0.color_space {
            DataColorSpace::Rgb => {}
            DataColorSpace::Gray if is_gray => {}
            DataColorSpace::Gray => return Err("is for a grey picture".into()),
            DataColorSpace::Cmyk => return Err("is for CMYK, which is not supported".into()),
            _ => return Err("is not for RGB".into()),
        }
        Ok((!profile.is_srgb().map_err(unreadable)?).then_some(profile))
    }

    fn is_srgb(&self) -> Result<bool, CmsError> {
        let color = |index: u32| {
            let shifts = if self.is_gray() { [0; 3] } else { [0, 4, 8] };
            let [red, green, blue] = shifts.map(|shift| (index >> shift & 15) as u8 * 17);
            [red, green, blue, u8::MAX]
        };
        let colors: Vec<u8> = (0..1 << 12).flat_map(color).collect();
        let mut converted = colors.clone();
        self.apply(&*self.transform(ColorProfile::create_transform_8bit)?, &mut converted)?;
        Ok(colors.iter().zip(converted).all(|(old, new)| old.abs_diff(new) <= ROUNDING_LEVELS))
    }

    fn is_gray(&self) -> bool {
        self.0.color_space == DataColorSpace::Gray
    }

    fn transform<T>(
        &self,
        create: fn(&ColorProfile, Layout, &ColorProfile, Layout, TransformOptions) -> T,
    ) -> T {
        // Fixed point is several levels out where a strong colour has a dark channel.
        let options = TransformOptions { prefer_fixed_point: false, ..TransformOptions::default() };
        let from = if self.is_gray() { Layout::Gray } else { Layout::Rgba };
        create(&self.0, from, &ColorProfile::new_srgb(), Layout::Rgba, options)
    }

    fn apply<T: Copy + Default>(
        &self,
        transform: &(impl TransformExecutor<T> + ?Sized),
        rgba: &mut [T],
    ) -> Result<(), CmsError> {
        let given = match self.is_gray() {
            true => rgba.iter().step_by(4).copied().collect(),
            false => rgba.to_vec(),
        };
        transform.transform(&given, rgba)
    }

    /// The picture in sRGB, to whose gamut it is clipped. High dynamic range goes by its tags.
    pub fn convert(&self, image: Image, scaler: &mut Scaler) -> Result<Image, Cause> {
        if image.tags.color_at(None).transfer != Transfer::Sdr {
            return Ok(image);
        }
        let is_deep = image.format.bits > 8;
        let pixel = if is_deep { RGBA64 } else { Pixel::RGBA };
        let mut image = image.converted(pixel, image.size(), scaler)?;
        image.tags = image.tags.as_srgb();
        let row_bytes = image.size().x as usize * image.format.texel_bytes(0);
        let stride = image.frame.stride(0);
        let rows = image.frame.data_mut(0).par_chunks_mut(stride).map(|row| &mut row[..row_bytes]);
        if is_deep {
            let transform = self.transform(ColorProfile::create_transform_16bit)?;
            rows.try_for_each(|row| self.apply(&*transform, bytemuck::cast_slice_mut(row)))?;
        } else {
            let transform = self.transform(ColorProfile::create_transform_8bit)?;
            rows.try_for_each(|row| self.apply(&*transform, row))?;
        }
        Ok(image)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn srgb_is_left_alone() {
        let read = |profile: ColorProfile| Profile::new(&profile.encode().unwrap(), Pixel::RGBA);
        assert!(read(ColorProfile::new_srgb()).unwrap().is_none());
        assert!(read(ColorProfile::new_display_p3()).unwrap().is_some());
        assert!(read(ColorProfile::new_gray_with_gamma(1.8)).is_err());
    }

    proptest! {
        #![proptest_config(crate::media::seeded(128))]

        #[test]
        fn a_damaged_profile_is_refused_or_works(damage in vec(any::<(usize, u8)>(), 1..8)) {
            let mut icc = ColorProfile::new_display_p3().encode().unwrap();
            let length = icc.len();
            damage.into_iter().for_each(|(at, byte)| icc[at % length] = byte);
            if let Ok(Some(profile)) = Profile::new(&icc, Pixel::RGBA) {
                prop_assert!(profile.transform(ColorProfile::create_transform_16bit).is_ok());
            }
        }
    }
}
