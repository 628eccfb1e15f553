//! The commands as a user or a script meets them: the real binary, in an empty folder.

mod answer;
mod balance;
mod cohorts;
mod desk;
mod dynamics;
mod exports;
mod formats;
mod lags;
mod levels;
mod manual;
mod new_data;
mod presets;
mod real_data;
mod reference;
mod run;
mod safety;
mod shapes;
mod streams;
mod sweep;
mod trust;
mod window;
