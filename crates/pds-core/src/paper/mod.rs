//! The paper's generalized stacks and its normal form.

pub(crate) mod normal_form;
pub(crate) mod omega;
