//! An answer's ids and levels in the table's order, in memory or on disk.
//!
//! They are found in another order. Row numbers are dense, so that needs no sort: each member goes
//! to the bucket for its range of numbers, and within the bucket straight to its number's place.

use crate::Result;
use crate::files::TempFile;
use crate::runtime::Context;
use crate::scan::RowNumbers;
use std::ops::Range;
use std::sync::Arc;

/// A bucket spans at most two to this power of numbers, which keeps it within the cache,
const BUCKET_BITS: u32 = if cfg!(test) { 8 } else { 17 };
/// unless that would make more than about two to this power of buckets.
const COUNT_BITS: u32 = 12;
/// Neighbouring buckets are read together until they have this many members.
const CHUNK_ROWS: usize = if cfg!(test) { 1 << 10 } else { 1 << 19 };
/// On average, a bucket's members are written at least this many at a time.
const LEAST_WRITTEN: usize = if cfg!(test) { 8 } else { 512 };

/// Some members, with ascending ids.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chunk {
    pub ids: Vec<u64>,
    /// The number of dominators in a band, or the layer.
    pub levels: Vec<u32>,
}

/// The rows of a skyline, a band or some layers. Clones are cheap.
#[derive(Clone)]
pub(crate) struct Members(Held);

#[derive(Clone)]
enum Held {
    Memory(Arc<Chunk>),
    Disk(Arc<Buckets>),
}

impl Members {
    pub(crate) fn len(&self) -> u64 {
        match &self.0 {
            Held::Memory(chunk) => chunk.ids.len() as u64,
            Held::Disk(buckets) => buckets.buckets.iter().map(|bucket| bucket.len() as u64).sum(),
        }
    }

    /// The members in the table's order. Those in memory are one chunk, even if there are none.
    pub(crate) fn chunks(&self) -> impl Iterator<Item = Result<Arc<Chunk>>> + Send + use<> {
        let mut held = Some(self.0.clone());
        let mut next_bucket = 0;
        std::iter::from_fn(move || match held.take()? {
            Held::Memory(chunk) => Some(Ok(chunk)),
            Held::Disk(buckets) => {
                let chunk = buckets.read_from(&mut next_bucket, CHUNK_ROWS);
                if chunk.is_ok() && next_bucket < buckets.buckets.len() {
                    held = Some(Held::Disk(buckets));
                }
                Some(chunk.map(Arc::new))
            }
        })
    }

    /// All the members at once, whatever memory that takes.
    pub(crate) fn load(&self) -> Result<Arc<Chunk>> {
        match &self.0 {
            Held::Memory(chunk) => Ok(chunk.clone()),
            Held::Disk(buckets) => buckets.read_from(&mut 0, usize::MAX).map(Arc::new),
        }
    }
}

impl From<Chunk> for Members {
    fn from(chunk: Chunk) -> Self {
        Self(Held::Memory(Arc::new(chunk)))
    }
}

impl std::fmt::Debug for Members {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Members").field("len", &self.len()).finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, packed(4))]
struct Member {
    /// No row has the id zero.
    id: u64,
    level: u32,
}

#[derive(Clone, Default)]
struct Bucket {
    in_memory: Vec<Member>,
    /// Where its other members are in the file.
    on_disk: Vec<Range<u64>>,
}

impl Bucket {
    fn len(&self) -> usize {
        let bytes: u64 = self.on_disk.iter().map(|range| range.end - range.start).sum();
        self.in_memory.len() + bytes as usize / size_of::<Member>()
    }
}

struct Buckets {
    numbers: RowNumbers,
    /// A bucket spans two to this power of row numbers.
    bits: u32,
    buckets: Vec<Bucket>,
    file: Option<TempFile>,
}

impl Buckets {
    /// Reads whole buckets from `next` on until they have `enough` members, and moves `next` past
    /// them and any empty ones.
    fn read_from(&self, next: &mut usize, enough: usize) -> Result<Chunk> {
        let first = *next;
        let mut count = 0;
        while let Some(bucket) = self.buckets.get(*next)
            && (count < enough || bucket.len() == 0)
        {
            count += bucket.len();
            *next += 1;
        }
        let mut chunk = Chunk { ids: Vec::with_capacity(count), levels: Vec::with_capacity(count) };
        let mut members = Vec::new();
        let mut places = Vec::new();
        for bucket in &self.buckets[first..*next] {
            self.read(bucket, &mut members)?;
            self.put_in_order(&mut members, &mut places);
            chunk.ids.extend(members.iter().map(|member| member.id));
            chunk.levels.extend(members.iter().map(|member| member.level));
        }
        Ok(chunk)
    }

    fn read(&self, bucket: &Bucket, members: &mut Vec<Member>) -> Result<()> {
        members.clone_from(&bucket.in_memory);
        let Some(file) = &self.file else { return Ok(()) };
        for range in &bucket.on_disk {
            let start = members.len();
            let count = (range.end - range.start) as usize / size_of::<Member>();
            members.resize(start + count, Member::default());
            file.read_at(range.start, bytemuck::cast_slice_mut(&mut members[start..]))?;
        }
        Ok(())
    }

    /// Orders one bucket's members. `places` is room for doing so.
    fn put_in_order(&self, members: &mut Vec<Member>, places: &mut Vec<Member>) {
        let span = 1usize << self.bits;
        if members.len() < span / 16 {
            return members.sort_unstable_by_key(|member| member.id);
        }
        places.clear();
        places.resize(span, Member::default());
        for &member in &*members {
            places[(member.id >> self.numbers.shift) as usize & (span - 1)] = member;
        }
        members.clear();
        members.extend(places.iter().filter(|member| member.id != 0));
    }
}

/// Takes members in any order, and writes them to disk whenever they outgrow the memory.
pub(super) struct MembersBuilder {
    buckets: Buckets,
    in_memory: usize,
    most_in_memory: usize,
    context: Context,
}

impl MembersBuilder {
    pub(super) fn new(numbers: RowNumbers, context: &Context) -> Self {
        let number_bits = u64::BITS - numbers.last.leading_zeros();
        let bits = number_bits.min(BUCKET_BITS).max(number_bits.saturating_sub(COUNT_BITS));
        let count = (numbers.last >> bits) as usize + 1;
        // A bucket has room to grow, and in the end is copied to a chunk.
        let fit = context.memory / (3 * size_of::<Member>());
        Self {
            buckets: Buckets { numbers, bits, buckets: vec![Bucket::default(); count], file: None },
            in_memory: 0,
            most_in_memory: fit.max(count * LEAST_WRITTEN),
            context: context.clone(),
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, id: u64, level: u32) -> Result<()> {
        let Buckets { numbers, bits, buckets, .. } = &mut self.buckets;
        // Only a damaged store has a number past the last.
        let bucket = ((id >> numbers.shift >> *bits) as usize).min(buckets.len() - 1);
        buckets[bucket].in_memory.push(Member { id, level });
        self.in_memory += 1;
        if self.in_memory > self.most_in_memory { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        let file = match &mut self.buckets.file {
            Some(file) => file,
            none => none.insert(self.context.files.temp()?),
        };
        // Members may come in the table's order, when each bucket in turn takes them all.
        let fair_share = 2 * self.most_in_memory / self.buckets.buckets.len();
        for bucket in self.buckets.buckets.iter_mut().filter(|own| !own.in_memory.is_empty()) {
            let start = file.append(bytemuck::cast_slice(&bucket.in_memory))?;
            bucket.on_disk.push(start..file.len());
            bucket.in_memory.clear();
            bucket.in_memory.shrink_to(fair_share);
        }
        self.in_memory = 0;
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Members> {
        if self.buckets.file.is_none() {
            return self.buckets.read_from(&mut 0, usize::MAX).map(Members::from);
        }
        self.spill()?;
        self.buckets.buckets.iter_mut().for_each(|bucket| bucket.in_memory = Vec::new());
        Ok(Members(Held::Disk(Arc::new(self.buckets))))
    }
}
