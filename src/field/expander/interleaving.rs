//! Reorders a list of sums so that none directly follows the one that it waits for.
//!
//! A processor looks only some ten products ahead, and a small system's sums mostly wait for one another.

/// A sum may overtake fewer than this many others.
pub(super) const WINDOW: usize = 24;
/// Roughly the cycles of a product, of the rest of a sum, and until its result can be used.
const CYCLES_A_PRODUCT: usize = 3;
const CYCLES_A_SUM: usize = 3;
const LATENCY: usize = 26;

/// One sum of a list.
#[derive(Clone, Copy)]
pub(super) struct Task {
    products: usize,
    /// Bit d is set if it must follow the sum d places before it.
    waits_for: u32,
}

impl Task {
    /// `distances` lead back to all the sums that it must follow.
    pub(super) fn new(products: usize, distances: impl Iterator<Item = usize>) -> Self {
        let near = distances.filter(|&distance| distance < WINDOW);
        Self { products, waits_for: near.fold(0, |bits, distance| bits | 1 << distance) }
    }

    fn distances(self) -> impl Iterator<Item = usize> {
        let rests = std::iter::successors(Some(self.waits_for), |bits| Some(bits & bits.wrapping_sub(1)));
        rests.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize)
    }
}

/// The places of the sums in their new order. Each still follows all that it must.
pub(super) fn interleaved(tasks: &[Task]) -> Vec<usize> {
    let (mut ready, mut order) = (vec![None::<usize>; tasks.len()], Vec::with_capacity(tasks.len()));
    let (mut front, mut clock) = (0, 0);
    while front < tasks.len() {
        // The newest factors come last in a sum, so its other products can start without them.
        let start = |place: usize| {
            let factors =
                tasks[place].distances().try_fold(0, |last, distance| Some(ready[place - distance]?.max(last)))?;
            Some(factors.saturating_sub(CYCLES_A_PRODUCT * tasks[place].products.saturating_sub(2)).max(clock))
        };
        // All sums before the front are done, and so are those a whole window before any of these.
        let mut open = (front + 1..tasks.len().min(front + WINDOW)).filter(|&place| ready[place].is_none());
        let mut best = (start(front).unwrap_or(clock), front);
        while let Some(place) = open.next().filter(|_| best.0 > clock) {
            best = start(place).map_or(best, |start| best.min((start, place)));
        }
        clock = best.0 + CYCLES_A_PRODUCT * tasks[best.1].products + CYCLES_A_SUM;
        ready[best.1] = Some(clock + LATENCY);
        order.push(best.1);
        front += ready[front..].iter().take_while(|ready| ready.is_some()).count();
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sum_runs_once_and_after_those_that_it_waits_for() {
        let distances =
            |place: usize| [1 + place * place % 5, 1 + place * 7 % 40].into_iter().filter(move |&d| d <= place);
        let tasks: Vec<Task> = (0..500).map(|place| Task::new(1 + place % 11 / 4, distances(place))).collect();
        let (order, mut done) = (interleaved(&tasks), [false; 500]);
        for &place in &order {
            assert!(!done[place] && distances(place).all(|distance| done[place - distance]), "{place}");
            done[place] = true;
        }
        assert!(order.len() == 500 && !order.is_sorted());
    }
}
