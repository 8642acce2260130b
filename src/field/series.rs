//! Storage for the Taylor coefficients of a tape's nodes.

use std::ops::Deref;

use super::tape::NodeId;

/// The coefficients of every node, of the solution x(t + σθ) as a series in θ.
///
/// The time unit σ is a signed power of two, which keeps high orders within the range of `f64`.
#[derive(Clone)]
pub(crate) struct Series<V> {
    /// Node after node, perhaps with other numbers behind them.
    pub(super) values: Vec<V>,
    pub(super) stride: usize,
}

impl<V: Clone> Series<V> {
    pub(super) fn filled(value: &V, nodes: usize, order: usize) -> Self {
        Self { values: vec![value.clone(); nodes * (order + 1)], stride: order + 1 }
    }

    /// The first `len` coefficients of a node.
    #[inline(always)]
    pub(crate) fn head(&self, node: NodeId, len: usize) -> &[V] {
        &self.values[node * self.stride..][..len]
    }

    /// Copies the first `len` coefficients of a node from another series.
    pub(super) fn copy_head(&mut self, from: &Self, node: NodeId, len: usize) {
        self.values[node * self.stride..][..len].clone_from_slice(from.head(node, len));
    }

    #[inline(always)]
    pub(crate) fn at(&self, node: NodeId, k: usize) -> &V {
        &self.values[node * self.stride + k]
    }

    #[inline(always)]
    pub(crate) fn at_mut(&mut self, node: NodeId, k: usize) -> &mut V {
        &mut self.values[node * self.stride + k]
    }
}

/// A series, borrowed so that its address and stride stay in registers while its entries are written.
pub(super) struct View<T> {
    values: T,
    stride: usize,
}

impl<V> Series<V> {
    #[inline(always)]
    pub(super) fn view(&self) -> View<&[V]> {
        View { values: &self.values, stride: self.stride }
    }

    #[inline(always)]
    pub(super) fn view_mut(&mut self) -> View<&mut [V]> {
        View { values: &mut self.values, stride: self.stride }
    }
}

impl<V, T: Deref<Target = [V]>> View<T> {
    /// The coefficients of a node from order `first` to order `last`.
    #[inline(always)]
    pub(super) fn orders(&self, node: NodeId, first: usize, last: usize) -> &[V] {
        &self.values[node * self.stride + first..node * self.stride + last + 1]
    }

    #[inline(always)]
    pub(super) fn at(&self, node: NodeId, k: usize) -> &V {
        &self.values[node * self.stride + k]
    }
}

impl<V: Clone> View<&mut [V]> {
    #[inline(always)]
    pub(super) fn at_mut(&mut self, node: NodeId, k: usize) -> &mut V {
        &mut self.values[node * self.stride + k]
    }

    /// Copies coefficient k from an earlier node.
    #[inline(always)]
    pub(super) fn copy(&mut self, from: NodeId, to: NodeId, k: usize) {
        let (earlier, rest) = self.values.split_at_mut(to * self.stride + k);
        rest[0].clone_from(&earlier[from * self.stride + k]);
    }
}
