//! What the server and its clients must agree on about URLs and hosts.

use std::net::IpAddr;

/// The name of the model's file below any viewer's address.
pub const MODEL_FILE: &str = "model.mra";

/// The first segment of a recipient's link, which is `/s/TOKEN/`.
pub const LINK_PREFIX: &str = "s";

/// Whether a name or an IP address, as it stands in a URL, means this machine.
pub fn is_loopback(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost") || ip_address(host).is_some_and(|ip| ip.is_loopback())
}

/// Reads an IP address, with or without the brackets that URLs put around IPv6.
pub fn ip_address(host: &str) -> Option<IpAddr> {
    host.trim_matches(['[', ']']).parse().ok()
}
