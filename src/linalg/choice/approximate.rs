//! Floating-point factorisations that choose bases and preconditioners. They conclude nothing.
//!
//! Matrices are square and stored by columns. The order of operations is fixed and nothing is allocated. Where the size
//! is a constant, so is every index, and a small matrix stays in registers.

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four partial sums let long products run in parallel, in an order that is the same everywhere.
    let (mut sums, whole) = ([0.0; 4], a.len() / 4 * 4);
    for (a, b) in a[..whole].chunks_exact(4).zip(b.chunks_exact(4)) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    a[whole..].iter().zip(&b[whole..]).fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, (a, b)| sum + a * b)
}

#[inline(always)]
fn subtract_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target -= factor * source);
}

#[inline(always)]
fn swap_columns(a: &mut [f64], n: usize, [first, second]: [usize; 2]) {
    for i in 0..n {
        a.swap(first * n + i, second * n + i);
    }
}

/// Scales a column to length one and returns its former length, or leaves it and returns zero.
#[inline(always)]
pub(crate) fn normalize(column: &mut [f64]) -> f64 {
    let length = dot(column, column).sqrt();
    if !length.is_normal() {
        return 0.0;
    }
    let inverse = 1.0 / length;
    column.iter_mut().for_each(|entry| *entry *= inverse);
    length
}

/// Replaces `a` by the Q of a pivoted QR factorisation, whatever its rank.
///
/// The next column is the one whose remaining length times its weight is the largest.
#[inline(always)]
pub(crate) fn orthonormalize(a: &mut [f64], weights: &mut [f64]) {
    let n = weights.len();
    for (j, weight) in weights.iter_mut().enumerate() {
        let column = &mut a[j * n..][..n];
        match normalize(column) {
            0.0 => column.fill(0.0),
            length => *weight *= length,
        }
    }
    for k in 0..n {
        let (mut pivot, mut best) = (k, -1.0);
        for j in k..n {
            let column = &a[j * n..][..n];
            let size = dot(column, column) * weights[j] * weights[j];
            if size > best {
                (pivot, best) = (j, size);
            }
        }
        for j in k + 1..n {
            if j == pivot {
                swap_columns(a, n, [k, j]);
                weights.swap(k, j);
            }
        }
        let (done, rest) = a.split_at_mut(k * n);
        let (column, later) = rest.split_at_mut(n);
        // What is left of a nearly dependent column is rounding noise, so it is cleaned or replaced.
        match normalize(column) {
            1e-3.. => {}
            1e-10.. => project_out(column, done),
            _ => complete(column, done),
        }
        for j in 0..n - k - 1 {
            let other = &mut later[j * n..][..n];
            subtract_multiple(other, dot(other, column), column);
        }
    }
}

fn project_out(column: &mut [f64], orthonormal: &[f64]) {
    for other in orthonormal.chunks_exact(column.len()) {
        subtract_multiple(column, dot(column, other), other);
    }
    normalize(column);
}

/// Writes a unit vector orthogonal to the given columns, starting from the axis that they cover least.
fn complete(column: &mut [f64], orthonormal: &[f64]) {
    let n = column.len();
    let covered = |i: usize| orthonormal.chunks_exact(n).map(|other| other[i] * other[i]).sum::<f64>();
    let axis = (0..n).min_by(|&i, &j| covered(i).total_cmp(&covered(j))).unwrap_or(0);
    column.fill(0.0);
    column[axis] = 1.0;
    project_out(column, orthonormal);
}

/// Writes the inverse of `a`, which is destroyed. Returns whether it came out finite.
pub(crate) fn invert(a: &mut [f64], inverse: &mut [f64], n: usize) -> bool {
    eliminate(a, inverse, n);
    inverse.iter().all(|entry| entry.is_finite())
}

/// The same without the check.
#[inline(always)]
pub(crate) fn eliminate(a: &mut [f64], inverse: &mut [f64], n: usize) {
    inverse.fill(0.0);
    (0..n).for_each(|i| inverse[i * n + i] = 1.0);
    // Gauss–Jordan by columns: the operations that turn A into I turn I into its inverse.
    for k in 0..n {
        for j in k + 1..n {
            if a[j * n + k].abs() > a[k * n + k].abs() {
                swap_columns(a, n, [k, j]);
                swap_columns(inverse, n, [k, j]);
            }
        }
        let scale = 1.0 / a[k * n + k];
        for i in 0..n {
            a[k * n + i] *= scale;
            inverse[k * n + i] *= scale;
        }
        for j in 0..n {
            let factor = a[j * n + k];
            for i in 0..if j == k { 0 } else { n } {
                a[j * n + i] -= factor * a[k * n + i];
                inverse[j * n + i] -= factor * inverse[k * n + i];
            }
        }
    }
}
