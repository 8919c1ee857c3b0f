//! A paged R-tree in a temporary file, packed from the leaves up.
//!
//! A node is its level and its number of entries, each a `u32`, and then the entries. An entry is
//! a vector and as many `u32` as a combo has rows: in a leaf a combo, above that the low corner of
//! a child and the child's number. A skyline never looks at the high corner, so it is not stored.

use crate::Result;
use crate::baselines::combos::{Number, Sets};
use crate::files::{PAGE, TempFile, TempWriter};
use bytemuck::{cast_slice, cast_slice_mut, pod_read_unaligned};

const HEADER: usize = 8;
/// A node takes more than a page where one would hold fewer entries than this.
const MIN_FANOUT: usize = 8;
const WRITE_BUFFER: usize = 16 * PAGE;

/// The shape of the nodes.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    width: usize,
    size: usize,
    entry_bytes: usize,
    node_bytes: usize,
    fanout: usize,
}

impl Layout {
    pub(super) fn new<N>(width: usize, size: usize) -> Self {
        let entry_bytes = width * size_of::<N>() + size * size_of::<u32>();
        let node_bytes = (HEADER + MIN_FANOUT * entry_bytes).next_multiple_of(PAGE);
        Self { width, size, entry_bytes, node_bytes, fanout: (node_bytes - HEADER) / entry_bytes }
    }

    /// About how many nodes hold this many combos. Each but the root is an entry of another.
    pub(super) fn nodes(self, combos: u64) -> u64 {
        combos.div_ceil(self.fanout as u64 - 1)
    }

    pub(super) fn bytes(self, combos: u64) -> u64 {
        self.nodes(combos).saturating_mul(self.node_bytes as u64)
    }
}

/// Takes combos in the order of the leaves.
pub(super) struct Packer<'a, N> {
    layout: Layout,
    writer: TempWriter<'a>,
    /// The unfinished node of each level.
    open: Vec<Sets<N>>,
    written: u32,
}

impl<'a, N: Number> Packer<'a, N> {
    pub(super) fn new(layout: Layout, file: &'a TempFile) -> Self {
        Self { layout, writer: file.writer(WRITE_BUFFER), open: Vec::new(), written: 0 }
    }

    pub(super) fn push(&mut self, vector: &[N], rows: &[u32]) -> Result<()> {
        self.add(0, vector, rows)
    }

    fn add(&mut self, level: usize, vector: &[N], members: &[u32]) -> Result<()> {
        if level == self.open.len() {
            self.open.push(Sets::new(self.layout.width, self.layout.size));
        } else if self.open[level].len() == self.layout.fanout {
            self.close(level)?;
        }
        self.open[level].push(vector, members);
        Ok(())
    }

    /// Writes a level's open node, and enters it in the level above.
    fn close(&mut self, level: usize) -> Result<()> {
        let mut low = self.open[level].vector(0).to_vec();
        for (vector, _) in self.open[level].iter() {
            low.iter_mut().zip(vector).for_each(|(low, &value)| *low = value.min(*low));
        }
        let number = self.write(level)?;
        self.add(level + 1, &low, &vec![number; self.layout.size])
    }

    fn write(&mut self, level: usize) -> Result<u32> {
        let node = &mut self.open[level];
        let mut bytes = Vec::with_capacity(self.layout.node_bytes);
        bytes.extend_from_slice(cast_slice(&[level as u32, node.len() as u32]));
        for (vector, members) in node.iter() {
            bytes.extend_from_slice(cast_slice(vector));
            bytes.extend_from_slice(cast_slice(members));
        }
        bytes.resize(self.layout.node_bytes, 0);
        self.writer.write(&bytes)?;
        node.clear();
        self.written += 1;
        Ok(self.written - 1)
    }

    /// The root's number, unless there were no combos.
    pub(super) fn finish(mut self) -> Result<Option<u32>> {
        let mut level = 0;
        while level + 1 < self.open.len() {
            self.close(level)?;
            level += 1;
        }
        let root = (!self.open.is_empty()).then(|| self.write(level)).transpose()?;
        self.writer.finish()?;
        Ok(root)
    }
}

/// Reads a node, and visits each entry with whether it is a combo.
pub(super) fn read<N: Number>(
    file: &TempFile,
    layout: Layout,
    number: u32,
    mut visit: impl FnMut(bool, &[N], &[u32]),
) -> Result<()> {
    let mut bytes = vec![0; layout.node_bytes];
    file.read_at(u64::from(number) * layout.node_bytes as u64, &mut bytes)?;
    let [level, entries]: [u32; 2] = pod_read_unaligned(&bytes[..HEADER]);
    let (mut vector, mut members) = (vec![N::zeroed(); layout.width], vec![0; layout.size]);
    for entry in bytes[HEADER..].chunks_exact(layout.entry_bytes).take(entries as usize) {
        let (values, rest) = entry.split_at(size_of_val(&vector[..]));
        cast_slice_mut(&mut vector).copy_from_slice(values);
        cast_slice_mut(&mut members).copy_from_slice(rest);
        visit(level == 0, &vector, &members);
    }
    Ok(())
}
