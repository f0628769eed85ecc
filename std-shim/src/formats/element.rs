//! The shapes of finite elements, and their division into tetrahedra.
//!
//! A solid is coned from its lowest-numbered corner, and each face is fanned from its own. Two
//! neighbours then cut the face that they share along the same diagonal.

/// Corners are in the order that Gmsh, VTK, Medit and Abaqus share: round the base, then round the top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Element {
    PointOrLine,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Pyramid,
    Wedge,
    Hexahedron,
}

impl Element {
    /// How many of its nodes are used.
    pub(super) fn corners(self) -> usize {
        match self {
            Self::PointOrLine => 0,
            Self::Triangle => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Pyramid => 5,
            Self::Wedge => 6,
            Self::Hexahedron => 8,
        }
    }

    /// The faces of a solid that is to be split.
    fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::PointOrLine | Self::Triangle | Self::Quadrilateral | Self::Tetrahedron => &[],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Wedge => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Self::Hexahedron => {
                &[&[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]]
            }
        }
    }

    /// Appends the tetrahedra that fill this solid. Its `corners` may repeat, as in a collapsed brick.
    pub(super) fn split(self, corners: &[u32], tetrahedra: &mut Vec<[u32; 4]>) {
        let Some(&apex) = corners.iter().min() else { return };
        for face in self.faces().iter().filter(|face| face.iter().all(|&corner| corners[corner] != apex)) {
            let lowest = (0..face.len()).min_by_key(|&place| corners[face[place]]).unwrap_or(0);
            let corner = |step: usize| corners[face[(lowest + step) % face.len()]];
            let fan = (2..face.len()).map(|step| [apex, corner(0), corner(step - 1), corner(step)]);
            tetrahedra.extend(fan.filter(|&[_, a, b, c]| a != b && b != c && c != a));
        }
    }
}
