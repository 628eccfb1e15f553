//! The commands as a user or a script meets them: the real binary, in an empty folder.

mod desk;
mod exports;
mod formats;
mod manual;
mod presets;
mod real_data;
mod reference;
mod run;
mod streams;
mod sweep;
