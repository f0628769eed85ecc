//! The Pliant engine.
#![no_std]
