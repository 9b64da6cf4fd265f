//! Binary relations as sparse bit matrices.

use pds_core::{Budget, Exhausted};

use crate::bits::{BLOCK_BITS, ones};

/// The part of a row from column `block * BLOCK_BITS` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Piece {
    row: usize,
    block: usize,
    bits: u64,
}

impl Piece {
    fn of_pair(row: usize, column: usize) -> Self {
        Self { row, block: column / BLOCK_BITS, bits: 1 << (column % BLOCK_BITS) }
    }

    fn columns(self) -> impl Iterator<Item = usize> {
        ones(self.block, self.bits)
    }

    /// Its bit on the diagonal, if it has one.
    fn diagonal(self) -> u64 {
        let own = Self::of_pair(self.row, self.row);
        if own.block == self.block { self.bits & own.bits } else { 0 }
    }
}

/// A relation between `0..rows` and `0..columns`. Equal relations hash alike.
///
/// ```
/// use pds_core::Budget;
/// use pds_summaries::Relation;
///
/// let budget = Budget::default();
/// let next = Relation::from_pairs(3, 3, [(0, 1), (1, 2)], &budget)?;
/// assert_eq!(next.then(&next, &budget)?.pairs().collect::<Vec<_>>(), [(0, 2)]);
/// # Ok::<(), pds_core::Exhausted>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Relation {
    rows: usize,
    columns: usize,
    /// Whether it contains the whole diagonal, which is then left out of the pieces. This matters for
    /// `up(ε)`, which relates every head to itself, although only few heads have rules.
    is_reflexive: bool,
    /// In order, and none is empty.
    pieces: Vec<Piece>,
}

impl Relation {
    /// The relation with exactly these pairs.
    ///
    /// # Panics
    /// If a pair is out of range.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn from_pairs(
        rows: usize,
        columns: usize,
        pairs: impl IntoIterator<Item = (usize, usize)>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut pieces = Vec::new();
        for (row, column) in pairs {
            assert!(row < rows && column < columns, "a pair is out of range");
            budget.spend(8)?;
            pieces.push(Piece::of_pair(row, column));
        }
        Ok(Self::of_pieces(rows, columns, false, pieces))
    }

    /// Brings pieces in any order, which may overlap, into the one form that each relation has.
    fn of_pieces(rows: usize, columns: usize, is_reflexive: bool, mut pieces: Vec<Piece>) -> Self {
        pieces.sort_by_key(|piece| (piece.row, piece.block));
        pieces.dedup_by(|later, kept| {
            let is_same = (later.row, later.block) == (kept.row, kept.block);
            kept.bits |= if is_same { later.bits } else { 0 };
            is_same
        });
        let on_diagonal = pieces.iter().filter(|piece| piece.diagonal() != 0).count();
        let is_reflexive = is_reflexive || (rows == columns && on_diagonal == rows);
        if is_reflexive {
            pieces.iter_mut().for_each(|piece| piece.bits &= !piece.diagonal());
            pieces.retain(|piece| piece.bits != 0);
        }
        Self { rows, columns, is_reflexive, pieces }
    }

    /// Equality on `0..size`.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn identity(size: usize, budget: &Budget) -> Result<Self, Exhausted> {
        budget.spend(1).map(|()| Self::of_pieces(size, size, true, Vec::new()))
    }

    /// Whether it holds between `row` and `column`.
    pub fn contains(&self, row: usize, column: usize) -> bool {
        let wanted = Piece::of_pair(row, column);
        let found = self.pieces.binary_search_by_key(&(row, wanted.block), |piece| (piece.row, piece.block));
        (self.is_reflexive && row == column && row < self.rows)
            || found.is_ok_and(|index| self.pieces[index].bits & wanted.bits != 0)
    }

    /// All that `row` is related to, in increasing order.
    pub fn image(&self, row: usize) -> impl Iterator<Item = usize> {
        let listed = move || self.row(row).iter().flat_map(|piece| piece.columns());
        let before = listed().take_while(move |&column| column < row);
        before.chain(self.is_reflexive.then_some(row)).chain(listed().skip_while(move |&column| column < row))
    }

    /// All pairs, in increasing order.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        let listed = self.listed_rows().filter(|_| !self.is_reflexive).map(|pieces| pieces[0].row);
        let rows = (0..if self.is_reflexive { self.rows } else { 0 }).chain(listed);
        rows.flat_map(move |row| self.image(row).map(move |column| (row, column)))
    }

    /// The composition: first this relation, then `next`. The paper writes `self ∘ next`.
    ///
    /// # Panics
    /// If the columns of this one are not as many as the rows of `next`.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn then(&self, next: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        assert_eq!(self.columns, next.rows, "the relations do not compose");
        budget.spend(1)?;
        if self.is_empty() || next.is_empty() {
            return Ok(Self::of_pieces(self.rows, next.columns, false, Vec::new()));
        }
        let mut pieces = Vec::new();
        let mut union = Union::default();
        for own in self.listed_rows() {
            for middle in own.iter().flat_map(|piece| piece.columns()) {
                union.add(next.row(middle), budget, |_| ())?;
            }
            union.move_to(&mut pieces, own[0].row);
        }
        for (factor, other) in [(self, next), (next, self)] {
            if other.is_reflexive {
                budget.reserve(size_of_val(&factor.pieces[..]))?;
                pieces.extend(&factor.pieces);
            }
        }
        Ok(Self::of_pieces(self.rows, next.columns, self.is_reflexive && next.is_reflexive, pieces))
    }

    /// The reflexive and transitive closure.
    ///
    /// # Panics
    /// If the relation is not square.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn closure(&self, budget: &Budget) -> Result<Self, Exhausted> {
        assert_eq!(self.rows, self.columns, "the relation is not square");
        let mut pieces = Vec::new();
        let mut union = Union::default();
        for own in self.listed_rows() {
            let mut pending = vec![own[0].row];
            while let Some(middle) = pending.pop() {
                union.add(self.row(middle), budget, |new| pending.extend(new.columns()))?;
            }
            union.move_to(&mut pieces, own[0].row);
        }
        Ok(Self::of_pieces(self.rows, self.rows, true, pieces))
    }

    pub(crate) fn size(&self) -> usize {
        self.rows
    }

    fn is_empty(&self) -> bool {
        !self.is_reflexive && self.pieces.is_empty()
    }

    fn row(&self, row: usize) -> &[Piece] {
        let from_here = &self.pieces[self.pieces.partition_point(|piece| piece.row < row)..];
        &from_here[..from_here.iter().take_while(|piece| piece.row == row).count()]
    }

    fn listed_rows(&self) -> impl Iterator<Item = &[Piece]> {
        self.pieces.chunk_by(|one, other| one.row == other.row)
    }
}

/// One row, while it is gathered from others.
#[derive(Default)]
struct Union {
    blocks: Vec<u64>,
    /// The blocks that are not empty.
    touched: Vec<usize>,
}

impl Union {
    /// Adds pieces to the row, and calls `on_new` with the bits of each that were not there before.
    fn add(
        &mut self,
        pieces: &[Piece],
        budget: &Budget,
        mut on_new: impl FnMut(Piece),
    ) -> Result<(), Exhausted> {
        if let Some(last) = pieces.last().filter(|last| last.block >= self.blocks.len()) {
            budget.reserve(8 * (last.block + 1 - self.blocks.len()))?;
            self.blocks.resize(last.block + 1, 0);
        }
        for &piece in pieces {
            let held = &mut self.blocks[piece.block];
            if *held == 0 {
                self.touched.push(piece.block);
            }
            on_new(Piece { bits: piece.bits & !*held, ..piece });
            *held |= piece.bits;
        }
        budget.spend(8 + 3 * pieces.len())
    }

    fn move_to(&mut self, pieces: &mut Vec<Piece>, row: usize) {
        self.touched.sort_unstable();
        let take = |block| Piece { row, block, bits: std::mem::take(&mut self.blocks[block]) };
        pieces.extend(self.touched.drain(..).map(take));
    }
}
