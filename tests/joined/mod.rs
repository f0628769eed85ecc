//! Joints, and the cavities and cables that drive soft robots.

mod actuators;
mod joints;
mod running;
