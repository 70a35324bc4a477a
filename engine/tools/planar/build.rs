//! Points the linked programs at the kernel's libraries.

fn main() {
    occt_sys::link_run_path();
}
