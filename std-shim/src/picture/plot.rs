//! The contents of a plot of y against x.

#[derive(Clone, Debug)]
pub(crate) struct Plot {
    pub(crate) title: String,
    /// The axes' labels, with their units: "force (N)".
    pub(crate) x: String,
    pub(crate) y: String,
    pub(crate) series: Vec<Series>,
}

/// Points that are not finite leave a gap.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// An empty name keeps it out of the legend.
    pub(crate) name: String,
    pub(crate) points: Vec<[f64; 2]>,
    pub(crate) style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    Line,
    Dashed,
    Markers,
}
