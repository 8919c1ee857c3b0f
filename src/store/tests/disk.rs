//! A model of a disk that keeps what was written apart from what was synced.
//!
//! It promises no more than POSIX does. Syncing a file saves its bytes and not its name. Syncing a
//! directory saves its names. Until then, any subset of the changes to those may survive.

use crate::files::Call;
use crate::random::Random;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// A tree of files. A directory has no bytes.
pub(super) type Image = BTreeMap<PathBuf, Option<Vec<u8>>>;

/// Names that are set or removed together, as by one rename.
type Change = Vec<(PathBuf, Option<usize>)>;

/// What is left of a file that is not synced: nothing, a torn copy, or all of it.
type Fate = fn(&[u8]) -> Vec<u8>;

/// Up to this many unsynced changes, every subset is tried. Past it, as many random subsets.
const EXHAUSTIVE: usize = 7;

#[derive(Clone)]
enum Node {
    File { synced: Vec<u8>, written: Vec<u8> },
    Directory { synced: BTreeMap<PathBuf, usize> },
}

#[derive(Clone)]
pub(super) struct Disk {
    root: PathBuf,
    nodes: Vec<Node>,
    /// The changes that are not synced, each with its directory.
    pending: Vec<(usize, Change)>,
    /// The file of the last call, if that was a write.
    writing: Option<PathBuf>,
}

pub(super) fn restore(image: &Image, root: &Path) {
    for (path, bytes) in image {
        match bytes {
            Some(bytes) => fs::write(root.join(path), bytes).unwrap(),
            None => fs::create_dir(root.join(path)).unwrap(),
        }
    }
}

impl Disk {
    /// A disk on which all that is under `root` is synced.
    pub(super) fn new(root: &Path) -> Self {
        let root = root.canonicalize().unwrap();
        let mut disk = Self { root, nodes: Vec::new(), pending: Vec::new(), writing: None };
        disk.load(&disk.root.clone());
        disk
    }

    fn load(&mut self, path: &Path) -> usize {
        let node = self.nodes.len();
        let bytes = fs::read(path).unwrap_or_default();
        self.nodes.push(Node::File { synced: bytes.clone(), written: bytes });
        if path.is_dir() {
            let entry = |name: String| (PathBuf::from(&name), self.load(&path.join(&name)));
            let synced = super::names(path).into_iter().map(entry).collect();
            self.nodes[node] = Node::Directory { synced };
        }
        node
    }

    /// A directory's names if only the pending changes that `survives` picks are made.
    fn entries(&self, node: usize, survives: &dyn Fn(usize) -> bool) -> BTreeMap<PathBuf, usize> {
        let Node::Directory { synced } = &self.nodes[node] else { panic!("not a directory") };
        let mut entries = synced.clone();
        for (index, (directory, change)) in self.pending.iter().enumerate() {
            for (name, target) in change.iter().filter(|_| *directory == node && survives(index)) {
                match target {
                    Some(target) => entries.insert(name.clone(), *target),
                    None => entries.remove(name),
                };
            }
        }
        entries
    }

    fn find(&self, path: &Path) -> usize {
        let path = path.canonicalize().unwrap();
        let names = path.strip_prefix(&self.root).unwrap().iter();
        names.fold(0, |node, name| self.entries(node, &|_| true)[Path::new(name)])
    }

    fn change(&mut self, paths: &[(&Path, Option<usize>)]) {
        let directory = paths[0].0.parent().unwrap();
        assert!(paths.iter().all(|(path, _)| path.parent() == Some(directory)));
        let change = paths.iter().map(|&(path, node)| (path.file_name().unwrap().into(), node));
        self.pending.push((self.find(directory), change.collect()));
    }

    fn create(&mut self, path: &Path, node: Node) {
        self.nodes.push(node);
        self.change(&[(path, Some(self.nodes.len() - 1))]);
    }

    /// Takes note of a call that is about to be made.
    pub(super) fn record(&mut self, call: Call<'_>, path: &Path) {
        if let Some(path) = self.writing.take() {
            let node = self.find(&path);
            let Node::File { written, .. } = &mut self.nodes[node] else { panic!("not a file") };
            *written = fs::read(path).unwrap();
        }
        match call {
            Call::Create => self.create(path, Node::File { synced: vec![], written: vec![] }),
            Call::CreateDirectory if !path.exists() => {
                self.create(path, Node::Directory { synced: BTreeMap::new() });
            }
            // Temporary files have no name, and go by their directory's.
            Call::Write if path.is_file() => self.writing = Some(path.to_owned()),
            Call::RenameTo(to) => self.change(&[(path, None), (to, Some(self.find(path)))]),
            Call::Remove => self.change(&[(path, None)]),
            Call::Sync => self.sync(self.find(path)),
            Call::Open | Call::Read | Call::Write | Call::CreateDirectory => {}
        }
    }

    fn sync(&mut self, node: usize) {
        match &mut self.nodes[node] {
            Node::File { synced, written } => synced.clone_from(written),
            Node::Directory { .. } => {
                self.nodes[node] = Node::Directory { synced: self.entries(node, &|_| true) };
                self.pending.retain(|&(directory, _)| directory != node);
            }
        }
    }

    /// What a power loss could leave now.
    pub(super) fn images(&self) -> BTreeSet<Image> {
        let mut random = Random::new(self.pending.len() as u64);
        let subsets: Vec<u64> = match self.pending.len() {
            changes @ ..=EXHAUSTIVE => (0..1 << changes).collect(),
            _ => (0..1 << EXHAUSTIVE).map(|_| random.word()).chain([0, u64::MAX]).collect(),
        };
        let fates: [Fate; 3] = [
            |_| Vec::new(),
            |bytes| [&bytes[..bytes.len() / 2], &vec![0; bytes.len().div_ceil(2)]].concat(),
            |bytes| bytes.to_vec(),
        ];
        let image = |subset: u64, fate| {
            let mut image = Image::new();
            self.paint(0, Path::new(""), &|index| subset >> index & 1 != 0, fate, &mut image);
            image
        };
        subsets.into_iter().flat_map(|subset| fates.map(|fate| image(subset, fate))).collect()
    }

    fn paint(
        &self,
        directory: usize,
        path: &Path,
        survives: &dyn Fn(usize) -> bool,
        fate: Fate,
        image: &mut Image,
    ) {
        for (name, node) in self.entries(directory, survives) {
            let bytes = match &self.nodes[node] {
                Node::File { synced, written } if synced == written => Some(synced.clone()),
                Node::File { written, .. } => Some(fate(written)),
                Node::Directory { .. } => {
                    self.paint(node, &path.join(&name), survives, fate, image);
                    None
                }
            };
            image.insert(path.join(name), bytes);
        }
    }
}
