//! The techniques that multiview is tested and measured against. An engine needs neither.

pub(super) mod msvr;
pub(super) mod two_pass;
