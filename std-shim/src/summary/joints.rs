//! What joints, cavities and cables report.

use serde_json::{Value, json};

use super::Summary;
use crate::numerals::{significant, vector};

/// One joint of a [`Summary`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct JointSummary {
    /// The joint's name in the scene.
    pub name: String,
    /// What it applies to its first side, averaged over the last step.
    pub force: [f64; 3],
    /// The torque that goes with that, about its point, or about the middle of what is glued.
    pub torque: [f64; 3],
    /// Where it holds each side.
    pub points: [[f64; 3]; 2],
    /// Whether it has broken.
    pub broken: bool,
}

/// One cavity of a [`Summary`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CavitySummary {
    /// The cavity's name in the scene.
    pub name: String,
    /// In pascals, averaged over the last step.
    pub pressure: f64,
    /// In cubic metres.
    pub volume: f64,
}

/// One cable of a [`Summary`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CableSummary {
    /// The cable's name in the scene.
    pub name: String,
    /// In newtons, averaged over the last step.
    pub tension: f64,
    /// That of its path, from its `from`.
    pub length: f64,
}

impl Summary {
    /// A vector along an axis of turning. In 2-D it is one number, about z.
    pub(super) fn axial_json(dimension: usize, vector: [f64; 3]) -> Value {
        if dimension == 2 { json!(vector[2]) } else { json!(vector) }
    }

    /// A force and its torque, in words.
    pub(crate) fn wrench_text(&self, force: [f64; 3], torque: [f64; 3]) -> String {
        let torque = if self.dimension == 2 { significant(torque[2], 4) } else { vector(&torque) };
        format!("force {} N, torque {torque} N·m", vector(&force[..self.dimension]))
    }

    pub(super) fn add_joints_json(&self, object: &mut Value) {
        let d = self.dimension;
        let joint = |own: &JointSummary| {
            let (torque, points) =
                (Self::axial_json(d, own.torque), own.points.each_ref().map(|point| &point[..d]));
            json!({ "name": own.name, "force": own.force[..d], "torque": torque, "points": points, "broken": own.broken })
        };
        let cavity =
            |own: &CavitySummary| json!({ "name": own.name, "pressure": own.pressure, "volume": own.volume });
        let cable =
            |own: &CableSummary| json!({ "name": own.name, "tension": own.tension, "length": own.length });
        object["joints"] = self.joints.iter().map(joint).collect();
        object["cavities"] = self.cavities.iter().map(cavity).collect();
        object["cables"] = self.cables.iter().map(cable).collect();
    }

    /// A line for each pin, joint, cavity and cable.
    pub(crate) fn attachment_lines(&self) -> impl Iterator<Item = String> {
        let number = |value| significant(value, 4);
        let pins = self
            .pins
            .iter()
            .map(|own| format!("pin `{}`: {}", own.name, self.wrench_text(own.force, own.torque)));
        let joints = self.joints.iter().map(|own| {
            let state =
                if own.broken { "broken".to_owned() } else { self.wrench_text(own.force, own.torque) };
            format!("joint `{}`: {state}", own.name)
        });
        let cavities = self.cavities.iter().map(move |own| {
            format!(
                "cavity `{}`: pressure {} Pa, volume {} m³",
                own.name,
                number(own.pressure),
                number(own.volume)
            )
        });
        let cables = self.cables.iter().map(move |own| {
            format!(
                "cable `{}`: tension {} N, length {} m",
                own.name,
                number(own.tension),
                number(own.length)
            )
        });
        pins.chain(joints).chain(cavities).chain(cables)
    }
}
