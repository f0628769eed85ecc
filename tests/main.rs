//! Whole-product tests, each module named for the law or the format that it checks.

mod calculix;
mod elements;
mod statics;
mod support;
