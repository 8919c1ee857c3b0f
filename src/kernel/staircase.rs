//! The front of some points in two dimensions, kept up to date as more arrive.

/// A run of steps is split past this length, or a little more once there are very many runs.
const LONGEST_RUN: usize = 64;

/// A point in the plane.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub x: u64,
    pub y: u64,
}

/// Steps with `x` ascending and `y` descending. They are held in short runs, so that an insertion
/// moves few of them.
pub(super) struct Staircase {
    /// The `x` at which each run after the first starts.
    starts: Vec<u64>,
    /// None is empty.
    runs: Vec<Vec<Step>>,
}

/// Where a step belongs: after all those whose `x` is at most its own.
#[derive(Clone, Copy)]
struct Place {
    run: usize,
    index: usize,
}

impl Staircase {
    pub(super) fn new(first: Step) -> Self {
        Self { starts: Vec::new(), runs: vec![vec![first]] }
    }

    /// An upper bound on the memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        let step_bytes = |run: &Vec<Step>| run.capacity() * size_of::<Step>();
        self.runs.iter().map(|run| 128 + step_bytes(run)).sum()
    }

    /// Whether some step is at most `point` in both dimensions.
    #[inline]
    pub(super) fn covers(&self, point: Step) -> bool {
        self.covers_at(self.place(point), point)
    }

    /// Adds a point unless it is covered, and drops the steps that it covers. Says whether it did.
    #[inline]
    pub(super) fn add(&mut self, point: Step) -> bool {
        let place = self.place(point);
        if self.covers_at(place, point) {
            return false;
        }
        let run = &mut self.runs[place.run];
        let has_same_x = place.index > 0 && run[place.index - 1].x == point.x;
        let start = place.index - usize::from(has_same_x);
        let covered = run[place.index..].iter().take_while(|step| step.y >= point.y).count();
        let end = place.index + covered;
        let reaches_end_of_run = end == run.len();
        if start == end {
            run.insert(start, point);
        } else {
            run[start] = point;
            run.drain(start + 1..end);
        }
        if reaches_end_of_run {
            self.drop_covered_after(place.run, point.y);
        }
        self.split_if_long(place.run);
        true
    }

    #[inline]
    fn place(&self, point: Step) -> Place {
        let run = self.starts.partition_point(|&start| start <= point.x);
        Place { run, index: self.runs[run].partition_point(|step| step.x <= point.x) }
    }

    #[inline]
    fn covers_at(&self, place: Place, point: Step) -> bool {
        place.index > 0 && self.runs[place.run][place.index - 1].y <= point.y
    }

    /// Drops the steps of the runs after `run` that are at least `y`.
    fn drop_covered_after(&mut self, run: usize, y: u64) {
        let is_covered = |steps: &&Vec<Step>| steps[steps.len() - 1].y >= y;
        let whole_runs = self.runs[run + 1..].iter().take_while(is_covered).count();
        if whole_runs > 0 {
            self.runs.drain(run + 1..run + 1 + whole_runs);
            self.starts.drain(run..run + whole_runs);
        }
        if let Some(next) = self.runs.get_mut(run + 1) {
            let covered = next.iter().take_while(|step| step.y >= y).count();
            next.drain(..covered);
            self.starts[run] = next[0].x;
        }
    }

    #[inline]
    fn split_if_long(&mut self, run: usize) {
        // A split moves the later runs, so splits must grow rarer as the runs grow more.
        let longest = LONGEST_RUN + self.runs.len() / 128;
        let steps = &mut self.runs[run];
        if steps.len() >= longest {
            let upper_half = steps.split_off(steps.len() / 2);
            self.starts.insert(run, upper_half[0].x);
            self.runs.insert(run + 1, upper_half);
        }
    }
}
