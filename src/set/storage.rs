//! Exact storage of sets with serde.
//!
//! A stored set comes back as the same set of points. It forgets which field's parameters it was following, so the
//! next solver's count as new unknowns. Sizes are checked on loading, and the numbers are trusted.

use nalgebra::{DMatrix, DVector};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::affine::AffineSet;
use super::any::Inner;
use super::ledger::Ledger;
use super::polynomial::{DensePolynomial, SparsePolynomial};
use super::region::WholeRegion;
use super::remainder::Remainder;
use super::scratch::Scratch;
use super::{
    AnySet, BoxSet, Doubleton, Parallelepiped, Polynomial, Region, RepresentableSet, Tripleton, WithDerivative,
};
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{Dimension, Vector, dimension_of, vector_from};
use crate::{Error, Result};

/// A change to anything in [`Stored`] or [`StoredDerivative`], the remainder and its frames included, needs a new format.
/// A new kind of set does not.
#[derive(Serialize, Deserialize)]
enum Format<T> {
    #[serde(rename = "format-1")]
    First(T),
}

/// Matrices are stored by columns.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Stored<S> {
    Region { center: Vec<S>, edges: Vec<S>, bounds: Option<Vec<S>>, ranges: Vec<Interval> },
    Box { hull: Vec<S> },
    Affine { center: Vec<S>, hull: Vec<S>, generators: Vec<S>, remainder: Remainder<S>, reorganises: bool },
    Polynomial(DensePolynomial<S>),
    SparsePolynomial(SparsePolynomial<S>),
}

pub(super) fn malformed() -> Error {
    Error::bad_input("the stored set is of another kind, or its sizes do not fit together")
}

pub(super) fn vector<S: IntervalScalar, D: Dimension>(entries: &[S]) -> Result<Vector<S, D>> {
    Ok(vector_from(dimension_of("the stored set", entries.len())?, entries))
}

impl<S: IntervalScalar> Stored<S> {
    fn of_box<D: Dimension>(set: &BoxSet<S, D>) -> Self {
        Self::Box { hull: set.hull().as_slice().to_vec() }
    }

    fn of_affine<D: Dimension>(set: &AffineSet<S, D>) -> Self {
        Self::Affine {
            center: set.center.as_slice().to_vec(),
            hull: set.hull.as_slice().to_vec(),
            generators: set.generators.clone(),
            remainder: set.remainder.clone(),
            reorganises: set.reorganises,
        }
    }

    fn of_any<D: Dimension>(set: &AnySet<S, D>) -> Self {
        match &set.0 {
            Inner::Box(set) => Self::of_box(set),
            Inner::Affine(set) => Self::of_affine(set),
            Inner::Polynomial(set) => Self::SparsePolynomial(set.store()),
        }
    }

    fn of_region<D: Dimension>(region: &Region<S, D>) -> Result<Self> {
        if region.curvature.is_some() {
            return Err(Error::bad_input("a curved region cannot be stored: store its formulas and its ranges"));
        }
        let WholeRegion { center, edges, bounds } = &*region.whole;
        Ok(Self::Region {
            center: center.as_slice().to_vec(),
            edges: edges.as_slice().to_vec(),
            bounds: bounds.as_ref().map(|bounds| bounds.as_slice().to_vec()),
            ranges: region.ranges().to_vec(),
        })
    }

    fn into_region<D: Dimension>(self) -> Result<Region<S, D>> {
        let Self::Region { center, edges, bounds, ranges } = self else { return Err(malformed()) };
        let n = center.len();
        if edges.len() != n * ranges.len() || bounds.as_ref().is_some_and(|bounds| bounds.len() != n) {
            return Err(malformed());
        }
        Region::of(&vector(&center)?, DMatrix::from_vec(n, ranges.len(), edges), bounds.map(DVector::from_vec))
            .with_ranges(&ranges)
    }

    fn into_set<D: Dimension>(self) -> Result<Inner<S, D>> {
        match self {
            Self::Region { .. } => Err(malformed()),
            Self::Box { hull } => Ok(Inner::Box(BoxSet::from_box(vector(&hull)?))),
            Self::Affine { center, hull, generators, remainder, reorganises } => {
                let n = center.len();
                if n == 0
                    || hull.len() != n
                    || generators.len() < n
                    || generators.len() % n != 0
                    || !remainder.is_vector_of(n)
                {
                    return Err(malformed());
                }
                Ok(Inner::Affine(AffineSet::from_parts(
                    [vector(&center)?, vector(&hull)?],
                    generators,
                    remainder,
                    reorganises,
                )))
            }
            Self::Polynomial(stored) => Polynomial::load_dense(stored).map(Inner::Polynomial),
            Self::SparsePolynomial(stored) => Polynomial::load(stored).map(Inner::Polynomial),
        }
    }
}

macro_rules! stored {
    ($name:ident, |$this:ident| $store:expr, |$stored:ident| $load:expr) => {
        impl<S: IntervalScalar + Serialize, D: Dimension> Serialize for $name<S, D> {
            fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
                let $this = self;
                Format::First($store).serialize(serializer)
            }
        }

        impl<'de, S: IntervalScalar + Deserialize<'de>, D: Dimension> Deserialize<'de> for $name<S, D> {
            fn deserialize<R: Deserializer<'de>>(deserializer: R) -> Result<Self, R::Error> {
                let Format::First($stored) = Format::<Stored<S>>::deserialize(deserializer)?;
                $load.map_err(R::Error::custom)
            }
        }
    };
    ($name:ident, |$this:ident| $store:expr, $variant:ident => $wrap:expr) => {
        stored!($name, |$this| $store, |stored| stored.into_set().and_then(|inner| match inner {
            Inner::$variant(set) => Ok($wrap(set)),
            _ => Err(malformed()),
        }));
    };
}

stored!(Region, |region| Stored::of_region(region).map_err(serde::ser::Error::custom)?, |stored| stored.into_region());
stored!(AnySet, |set| Stored::of_any(set), |stored| stored.into_set().map(AnySet));
stored!(BoxSet, |set| Stored::of_box(set), Box => std::convert::identity);
stored!(Parallelepiped, |set| Stored::of_affine(&set.0), Affine => Parallelepiped);
stored!(Doubleton, |set| Stored::of_affine(&set.0), Affine => Doubleton);
stored!(Tripleton, |set| Stored::of_affine(&set.0), Affine => Tripleton);
stored!(Polynomial, |set| Stored::SparsePolynomial(set.store()), Polynomial => std::convert::identity);

/// The derivative is `point` + `edges`·`amounts` + `remainder`. Its first columns are along the initial `directions`.
#[derive(Serialize, Deserialize)]
struct StoredDerivative<S, X> {
    set: X,
    rows: usize,
    directions: usize,
    point: Vec<S>,
    edges: Vec<S>,
    amounts: Vec<S>,
    remainder: Remainder<S>,
}

impl<S: IntervalScalar + Serialize, X: Serialize> Serialize for WithDerivative<S, X> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        let [point, edges, amounts] =
            [&self.point, &self.ledger.directions, &self.ledger.amounts].map(|a| a.as_slice().to_vec());
        let (rows, directions, remainder) = (self.point.nrows(), self.directions, self.remainder.clone());
        Format::First(StoredDerivative { set: &self.set, rows, directions, point, edges, amounts, remainder })
            .serialize(serializer)
    }
}

impl<'de, S: IntervalScalar + Deserialize<'de>, X: Deserialize<'de>> Deserialize<'de> for WithDerivative<S, X> {
    fn deserialize<R: Deserializer<'de>>(deserializer: R) -> Result<Self, R::Error> {
        let Format::First(StoredDerivative { set, rows, directions, point, edges, amounts, remainder }) =
            Format::<StoredDerivative<S, X>>::deserialize(deserializer)?;
        let columns_of = |a: &[S]| (rows > 0 && a.len().is_multiple_of(rows)).then(|| a.len() / rows);
        let fits = |&(columns, entries): &(usize, usize)| {
            directions <= columns
                && amounts.len() == entries * columns
                && rows <= crate::limits::DIMENSION
                && remainder.has_shape(rows, columns)
        };
        let (columns, entries) =
            columns_of(&point).zip(columns_of(&edges)).filter(fits).ok_or_else(|| R::Error::custom(malformed()))?;
        let ledger =
            Ledger::from_parts(DMatrix::from_vec(rows, entries, edges), DMatrix::from_vec(entries, columns, amounts));
        let point = DMatrix::from_vec(rows, columns, point);
        Ok(Self { set, point, remainder, ledger, directions, parameters: None, scratch: Scratch::default() })
    }
}
