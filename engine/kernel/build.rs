//! Compiles the C++ side of the bridge.

const SOURCES: [&str; 9] = [
    "geometry", "flatten", "assemble", "read", "crowded", "write", "query", "model", "sheets",
];

fn main() {
    occt_sys::build_occt();
    cxx_build::bridge("src/ffi.rs")
        .files(SOURCES.map(|name| format!("cpp/{name}.cpp")))
        .std("c++17")
        // The time is spent inside the kernel, so optimising this glue only slows the build.
        .opt_level(1)
        .flag(format!(
            "-isystem{}",
            occt_sys::occt_path().join("include/opencascade").display()
        ))
        .compile("brepress-kernel");
    occt_sys::link_run_path();
    println!("cargo:rerun-if-changed=cpp");
    println!("cargo:rerun-if-changed=src/ffi.rs");
}
