//! Looping GIFs with one palette, in which each frame stores only the pixels that changed.

use std::path::Path;

use super::quantise::{Palette, UNCHANGED};
use super::{Frame, Framing, draw};
use crate::formats::write_atomically;
use crate::{Error, Progress, Result};

const WIDTH: usize = 560;
const HEIGHT: usize = 420;
/// How many frames the palette is made from.
const PALETTE_FRAMES: usize = 6;
/// The shortest delay of a frame, in hundredths of a second. Browsers slow a shorter one down to a tenth.
const MIN_DELAY: f64 = 2.0;

/// Writes `count` frames that last `seconds_each`.
///
/// Only one frame is held at a time, so `frame` is asked for each index more than once.
pub(crate) fn write_gif(
    path: &Path,
    count: usize,
    seconds_each: f64,
    mut frame: impl FnMut(usize) -> Frame,
    progress: &mut dyn Progress,
) -> Result<()> {
    let failed = |cause: &dyn std::fmt::Display| Error::failed(cause.to_string()).within(path.display());
    let last = count.checked_sub(1).ok_or_else(|| failed(&"there is no frame to draw"))?;
    progress.proceed("drawing", 0.0)?;
    let framing = Framing::new(count, &mut frame, [WIDTH as u32, HEIGHT as u32]);
    let mut picture = |index: usize| draw(&frame(index), index, &framing);
    let samples = PALETTE_FRAMES.min(count);
    let mut palette = Palette::new((0..samples).map(|sample| picture(sample * last / (samples - 1).max(1))));
    let mut encoder = gif::Encoder::new(Vec::new(), WIDTH as u16, HEIGHT as u16, &palette.bytes())
        .map_err(|e| failed(&e))?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(|e| failed(&e))?;
    let mut shown = vec![UNCHANGED; WIDTH * HEIGHT];
    // Rounding the times, not the delays, keeps the whole at its true speed.
    let start = |index: usize| (index as f64 * (100.0 * seconds_each).max(MIN_DELAY)).round();
    for index in 0..count {
        let indices: Vec<u8> = picture(index).pixels().iter().map(|&pixel| palette.index(pixel)).collect();
        let delay = (start(index + 1) - start(index)) as u16;
        encoder.write_frame(&gif::Frame { delay, ..difference(&shown, &indices) }).map_err(|e| failed(&e))?;
        shown = indices;
        progress.proceed("drawing", (index + 1) as f64 / count as f64)?;
    }
    let bytes = encoder.into_inner().map_err(|e| failed(&e))?;
    write_atomically(path, |out| out.write_all(&bytes))
}

/// The smallest rectangle, of at least one pixel, that turns `old` into `new`.
fn difference(old: &[u8], new: &[u8]) -> gif::Frame<'static> {
    let rows = || old.chunks(WIDTH).zip(new.chunks(WIDTH));
    let spans = rows().enumerate().filter(|(_, (old, new))| old != new).filter_map(|(row, (old, new))| {
        let differs = |&column: &usize| old[column] != new[column];
        Some([(0..WIDTH).find(differs)?, row, (0..WIDTH).rfind(differs)?, row])
    });
    let bounds = spans.reduce(|a, b| [a[0].min(b[0]), a[1], a[2].max(b[2]), b[3]]);
    let [left, top, right, bottom] = bounds.unwrap_or_default();
    let mut buffer = Vec::new();
    for (old, new) in rows().take(bottom + 1).skip(top) {
        let pairs = old[left..=right].iter().zip(&new[left..=right]);
        buffer.extend(pairs.map(|(old, &new)| if *old == new { UNCHANGED } else { new }));
    }
    gif::Frame {
        left: left as u16,
        top: top as u16,
        width: (right + 1 - left) as u16,
        height: (bottom + 1 - top) as u16,
        transparent: Some(UNCHANGED),
        dispose: gif::DisposalMethod::Keep,
        buffer: buffer.into(),
        ..gif::Frame::default()
    }
}
