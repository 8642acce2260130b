//! A horseshoe as a problem file.

use flowbox::Direction;
use flowbox::chaos::{Horseshoe, Plane};

use crate::input::{ChaosSpec, listed, quoted};
use crate::task::VERSION;

/// The equation and the direction of a plane, as a problem file has them.
pub fn plane_keys(plane: &Plane, variables: &[String]) -> (String, &'static str) {
    let direction = if plane.direction() == Direction::Increasing { "increasing" } else { "decreasing" };
    (format!("{} = {}", variables[plane.variable()], plane.value()), direction)
}

/// Chains of h-sets in which each covering occurs once. They start where more coverings begin than end, which makes
/// them few.
fn chains(sets: usize, coverings: &[[usize; 2]]) -> Vec<Vec<usize>> {
    let (mut targets, mut sources) = (vec![Vec::new(); sets], vec![0; sets]);
    for &[from, to] in coverings.iter().rev() {
        targets[from].push(to);
        sources[to] += 1;
    }
    let surplus = (0..sets).flat_map(|set| std::iter::repeat_n(set, targets[set].len().saturating_sub(sources[set])));
    let starts: Vec<usize> = surplus.chain(0..sets).collect();
    let chain = |start: usize| std::iter::successors(Some(start), |&set| targets[set].pop()).collect::<Vec<_>>();
    starts.into_iter().map(chain).filter(|chain| chain.len() > 1).collect()
}

fn name(set: usize) -> String {
    format!("\"N{}\"", set + 1)
}

fn row(decimals: &[String]) -> String {
    format!("[{}]", decimals.join(", "))
}

pub fn certificate(spec: &ChaosSpec, variables: &[String], horseshoe: &Horseshoe) -> String {
    let mut text = format!(
        "# A horseshoe, found by flowbox {VERSION}. `flowbox prove` on this file checks it, with no search.\n\
         #\n\
         # An h-set is the patch of the section over center + Σ [-1, 1]·radius·basis. Its first `unstable` vectors are\n\
         # its exit directions. In a claim, each h-set covers the next after one crossing. Decimals are exact.\n\
         \nformat = 1\n{}",
        spec.preamble
    );
    if let Some((equation, direction)) = horseshoe.plane().map(|plane| plane_keys(plane, variables)) {
        text += &format!("\n[section]\nequation = {}\ndirection = \"{direction}\"\n", quoted(&equation));
        if !spec.invariants.is_empty() {
            text += &format!("invariants = {}\n", listed(spec.invariants.iter().map(|level| quoted(&level.text))));
        }
    }
    for (chain, number) in chains(horseshoe.hsets().len(), horseshoe.coverings()).into_iter().zip(1..) {
        text += &format!("\n[[claim]]\nname = \"chain {number}\"\ncovers = {}\n", listed(chain.into_iter().map(name)));
    }
    for (index, set) in horseshoe.hsets().iter().enumerate() {
        let basis = listed(set.basis().iter().map(|vector| row(vector)));
        let (name, center, radius, unstable) = (name(index), row(set.center()), row(set.radius()), set.unstable());
        text += &format!(
            "\n[[hset]]\nname = {name}\ncenter = {center}\nbasis = {basis}\nradius = {radius}\nunstable = {unstable}\n"
        );
    }
    text
}
