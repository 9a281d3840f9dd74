//! Progress bars on standard error.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use xdr2xsd::{Options, Progress};

/// A run that ends sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

pub fn of_files(options: &mut Options) -> ProgressBar {
    bar(options, "{bar:40} {pos}/{len} files", 1)
}

/// For `shred`, which reports progress in kibibytes.
pub fn of_bytes(options: &mut Options) -> ProgressBar {
    bar(options, "{bar:40} {bytes}/{total_bytes}, {eta} left", 1024)
}

fn bar(options: &mut Options, template: &str, unit: u64) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style);
    let shown = bar.clone();
    let start = Instant::now();
    options.progress = Some(Progress::new(move |done, total| {
        if start.elapsed() > PATIENCE {
            shown.set_length(total as u64 * unit);
            shown.set_position(done as u64 * unit);
        }
    }));
    bar
}
