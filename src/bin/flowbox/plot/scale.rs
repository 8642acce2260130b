//! An axis whose tick labels stay short, however narrow or far out its range is.

use std::ops::Range;

pub struct Scale {
    offset: f64,
    unit: f64,
    pub range: Range<f64>,
    pub title: String,
}

impl Scale {
    pub fn new(name: &str, [lower, upper]: [f64; 2]) -> Self {
        let (middle, size) = (lower.midpoint(upper), lower.abs().max(upper.abs()));
        let span = if upper - lower > 1e-290 { (upper - lower).max(1e-14 * size) } else { size.max(1.0) / 10.0 };
        let power = span.log10().floor() as i32;
        let (mut title, mut offset, mut unit) = (name.to_owned(), 0.0, 1.0);
        if span < 1e-3 * size {
            let digits = (size.log10().floor() as i32 - power) as usize;
            offset = format!("{middle:.digits$e}").parse().unwrap_or(middle);
            let sign = if offset < 0.0 { '+' } else { '−' };
            let plain = (1e-4..1e9).contains(&size);
            title += &if plain { format!(" {sign} {}", offset.abs()) } else { format!(" {sign} {:e}", offset.abs()) };
        }
        if !(-3..=3).contains(&power) {
            unit = 10_f64.powi(power);
            title += &format!(", in units of 1e{power}");
        }
        let (center, reach) = ((middle - offset) / unit, 0.55 * span / unit);
        Self { offset, unit, range: center - reach..center + reach, title }
    }

    pub fn place(&self, x: f64) -> f64 {
        (x - self.offset) / self.unit
    }

    pub fn tick(&self, value: f64) -> String {
        let decimals = (1.0 - (self.range.end - self.range.start).log10().floor()).max(0.0) as usize;
        format!("{:.decimals$}", if value.abs() < 1e-9 { 0.0 } else { value })
    }
}
