//! Points this crate's tests, which compare it with the kernel, at the kernel's libraries.

fn main() {
    occt_sys::link_run_path();
}
