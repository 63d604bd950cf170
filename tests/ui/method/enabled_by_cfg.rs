use splitgen::prelude::*;

splitgen!(#[cfg(false)] file = "disabled.toml", name = Mine);
splitgen!(#[cfg(true)] #[deprecated] file = "enabled.toml", name = Mine);

#[allow(deprecated)]
fn main() {
    let _ = Mine::ORDER;
}
