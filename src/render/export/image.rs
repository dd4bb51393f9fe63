//! A finished picture in the CPU's memory.

use std::path::Path;

use glam::UVec2;

/// An opaque sRGB picture.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// Its size in pixels.
    pub size: UVec2,
    /// Four bytes a pixel, row by row from the top.
    pub rgba: Vec<u8>,
}

impl Image {
    /// The red, green and blue at a pixel.
    ///
    /// # Panics
    /// If the pixel lies outside.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        assert!(x < self.size.x && y < self.size.y, "({x}, {y}) is outside {self:?}");
        let at = 4 * (y as usize * self.size.x as usize + x as usize);
        [self.rgba[at], self.rgba[at + 1], self.rgba[at + 2]]
    }

    /// Writes a PNG file, whatever the path's extension.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_png(&self, path: impl AsRef<Path>) -> std::io::Result<()> {
        let rgb = self.rgba.chunks_exact(4).flat_map(|pixel| &pixel[..3]).copied().collect();
        let image = image::RgbImage::from_vec(self.size.x, self.size.y, rgb)
            .ok_or(std::io::ErrorKind::InvalidInput)?;
        let mut file = std::io::Cursor::new(Vec::new());
        image.write_to(&mut file, image::ImageFormat::Png).map_err(std::io::Error::other)?;
        std::fs::write(path, file.into_inner())
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Image({}x{})", self.size.x, self.size.y)
    }
}
