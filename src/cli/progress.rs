//! Progress bars on standard error. A bar is cleared when its listener is dropped.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use xdr2xsd::Progress;

/// A run that ends sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

pub fn of_files() -> Progress {
    bar("{bar:40} {pos}/{len} files", 1)
}

/// For `shred`, which reports progress in kibibytes.
pub fn of_bytes() -> Progress {
    bar("{bar:40} {bytes}/{total_bytes}, {eta} left", 1024)
}

fn bar(template: &str, unit: u64) -> Progress {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style);
    let start = Instant::now();
    Progress::new(move |done, total| {
        if start.elapsed() > PATIENCE {
            bar.set_length(total as u64 * unit);
            bar.set_position(done as u64 * unit);
        }
    })
}
