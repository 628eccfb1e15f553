//! What is asked of a finished run and is not kept: its kinetics, its fitted model, and that
//! model's use on new data.

mod dynamics;
mod fitting;
mod new_data;
