//! Which items hang together: a union-find with path halving.

pub(crate) struct Pieces(Vec<usize>);

impl Pieces {
    pub(crate) fn new(items: usize) -> Self {
        Self((0..items).collect())
    }

    /// The first item of this one's piece.
    pub(crate) fn of(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.of(a), self.of(b));
        self.0[a.max(b)] = a.min(b);
    }
}
