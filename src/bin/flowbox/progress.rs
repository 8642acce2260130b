//! A progress bar on standard error, for long work on a terminal.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::output::printable;

/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(700);
const WHOLE: u64 = 1 << 60;

pub struct Progress(Option<ProgressBar>);

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ")
}

impl Progress {
    /// Shows only the elapsed time, until a stage begins.
    pub fn start() -> Self {
        Self(std::io::stderr().is_terminal().then(|| {
            let bar = ProgressBar::hidden().with_style(style("{spinner} {elapsed_precise}"));
            let delayed = bar.downgrade();
            _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(DELAY);
                if let Some(bar) = delayed.upgrade().filter(|bar| !bar.is_finished()) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(200));
                }
            });
            bar
        }))
    }

    pub fn begin(&self, stage: &str) {
        if let Some(bar) = &self.0 {
            bar.set_style(style("{elapsed_precise} [{bar:30}] {percent:>3}% {wide_msg}"));
            bar.set_length(WHOLE);
            bar.set_position(0);
            bar.set_message(printable(stage));
        }
    }

    /// Counts a share of the present stage as done.
    pub fn advance(&self, share: f64) {
        if let Some(bar) = &self.0 {
            bar.inc((share * WHOLE as f64) as u64);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
