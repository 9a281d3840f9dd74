//! The names that Windows keeps for devices.

use std::path::Path;

pub const IS_DEVICE: &str = "Windows reserves this name for a device";

/// Whether opening a path would open a device, as `CON` does, and `aux.xdr` before Windows 11.
pub fn is_device(path: &Path) -> bool {
    cfg!(windows)
        && std::path::absolute(path).is_ok_and(|full| full.to_string_lossy().starts_with(r"\\.\"))
}
