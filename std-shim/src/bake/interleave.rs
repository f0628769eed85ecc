//! The order in which a body's springs and facets are stored.
//!
//! A mesh lists those of one node together. A chip is fastest that way, since it keeps the node in registers.
//! Vector lanes are not: each would wait for the one before it to add to the same node.

/// Shorter lists keep their order: a chip can step this many springs or facets at 1 kHz.
const MAX_ITEMS_ON_A_CHIP: usize = 1024;
const LANES: usize = 8;
/// Items that are mixed with one another, and whose nodes stay in the nearest cache.
const WINDOW: usize = 2048;

/// Gives each lane its own stretch of a long list.
pub(super) fn interleaved<T: Clone>(items: &[T]) -> Vec<T> {
    if items.len() <= MAX_ITEMS_ON_A_CHIP {
        return items.to_vec();
    }
    let mixed = items.chunks(WINDOW).flat_map(|window| {
        let stretch = window.len().div_ceil(LANES);
        (0..stretch).flat_map(move |first| window[first..].iter().step_by(stretch))
    });
    mixed.cloned().collect()
}
