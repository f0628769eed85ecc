//! Whole-product tests, each module named for the law or the format that it checks.

mod calculix;
mod calibration;
mod closed_forms;
mod conservation;
mod contact;
mod coulomb;
mod determinism;
mod element_cases;
mod elements;
mod estimation;
mod fixed_point;
mod handles;
mod haptics;
mod implicit;
mod jobs;
mod lab_tables;
mod limits;
mod machine_curves;
mod model_file;
mod oversized;
mod planning;
mod released;
mod sleep;
mod statics;
mod support;
mod voxels;
