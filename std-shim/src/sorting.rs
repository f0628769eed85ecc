//! A stable sort by a number, whose algorithm is compiled once.
//!
//! The standard library compiles its whole sort again for each closure, about 10 KB of code each time. Use
//! its sorts only for keys that are not numbers, or in an inner loop that cannot afford this one's
//! allocation.

pub(crate) trait SortByNumber<T> {
    /// Sorts by rising `key`, in the order of [`f64::total_cmp`]. Equal items keep their order.
    fn sort_by_number(&mut self, key: impl FnMut(&T) -> f64);
}

impl<T> SortByNumber<T> for [T] {
    fn sort_by_number(&mut self, mut key: impl FnMut(&T) -> f64) {
        for (place, source) in swaps(self.len(), &mut |index| key(&self[index])).into_iter().enumerate() {
            self.swap(place, source);
        }
    }
}

/// For each place in turn, the index to swap it with so that the items end up sorted.
#[inline(never)]
fn swaps(count: usize, key: &mut dyn FnMut(usize) -> f64) -> Vec<usize> {
    let mut keyed: Vec<(f64, usize)> = (0..count).map(|index| (key(index), index)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut swaps = Vec::with_capacity(count);
    for (place, (_, mut source)) in keyed.into_iter().enumerate() {
        // An item that stood before this place has been swapped away since.
        while source < place {
            source = swaps[source];
        }
        swaps.push(source);
    }
    swaps
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_agrees_with_the_standard_stable_sort(keys in prop::collection::vec(-5..5, 0..200)) {
            let mut ours: Vec<(i32, usize)> = keys.into_iter().zip(0..).collect();
            let mut standard = ours.clone();
            ours.sort_by_number(|item| item.0.into());
            standard.sort_by_key(|item| item.0);
            prop_assert_eq!(ours, standard);
        }
    }
}
