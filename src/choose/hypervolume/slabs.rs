//! The union of a few hundred boxes in four dimensions, in quadratic time with a small constant.
//!
//! As in Guerreiro and Fonseca (2018), "Computing and updating hypervolume contributions in up to
//! four dimensions", boxes are taken by their last side, longest first. Each adds that side times
//! the volume that it alone has in the other three, which one sweep down the earlier boxes finds.

use super::{least, most};

/// With more boxes than this, splitting is quicker.
pub(super) const MOST_BOXES: usize = 320;

/// The volume of the union of some boxes, which are put in another order.
pub(super) fn volume(boxes: &mut [[f64; 4]]) -> f64 {
    // Positive floats sort as their bits do.
    boxes.sort_unstable_by_key(|sides| !sides[3].to_bits());
    let mut slab = Slab { solids: Vec::with_capacity(boxes.len()), steps: Vec::new() };
    let mut volume = 0.0;
    for &[width, depth, height, length] in &*boxes {
        let taller = slab.solids.partition_point(|solid| solid[2] >= height);
        if let Some(own) = slab.own_volume([width, depth, height], taller) {
            volume += length * own;
            slab.solids.insert(taller, [width, depth, height]);
        }
    }
    volume
}

struct Slab {
    /// The boxes so far in three dimensions, tallest first.
    solids: Vec<[f64; 3]>,
    /// What those cover of the new box's base. From each step to the next they get wider and less
    /// deep. The first is as deep as the base, and the last as wide.
    steps: Vec<[f64; 2]>,
}

impl Slab {
    /// The volume of a solid that the others leave bare, unless that is none. The first `taller` of
    /// them are no lower than it.
    #[inline]
    fn own_volume(&mut self, [width, depth, height]: [f64; 3], taller: usize) -> Option<f64> {
        // Most solids cover no more than a strip along one edge of the base. Finding the widest
        // strips first takes no branch, and lets the sweep pass over nearly all of the taller ones.
        let mut covered_width = 0.0;
        let mut covered_depth = 0.0;
        for solid in &self.solids[..taller] {
            covered_width = most(covered_width, if solid[1] >= depth { solid[0] } else { 0.0 });
            covered_depth = most(covered_depth, if solid[0] >= width { solid[1] } else { 0.0 });
        }
        if covered_width >= width {
            return None;
        }
        self.steps.clear();
        self.steps.extend([[covered_width, depth], [width, covered_depth]]);
        let mut volume = 0.0;
        for solid in &self.solids {
            if (solid[0] > covered_width) & (solid[1] > covered_depth) {
                let base = [least(solid[0], width), least(solid[1], depth)];
                // What this solid newly covers was bare from the top down to it.
                volume += cover(&mut self.steps, base) * most(height - solid[2], 0.0);
                if base == [width, depth] {
                    return Some(volume);
                }
                covered_width = self.steps[0][0];
                covered_depth = self.steps[self.steps.len() - 1][1];
            }
        }
        let bare = self.steps.array_windows().map(|[a, b]| (b[0] - a[0]) * (depth - b[1]));
        Some(volume + height * bare.sum::<f64>())
    }
}

/// Adds a rectangle to a staircase that is as wide and as deep, and returns the area that it newly
/// covers.
#[inline]
fn cover(steps: &mut Vec<[f64; 2]>, [width, depth]: [f64; 2]) -> f64 {
    let mut area = 0.0;
    let mut deeper = 0;
    let mut narrower = 0;
    let mut edge = steps[0][0];
    for step in &*steps {
        let next_edge = least(step[0], width);
        area += (next_edge - edge) * most(depth - step[1], 0.0);
        edge = next_edge;
        deeper += usize::from(step[1] > depth);
        narrower += usize::from(step[0] <= width);
    }
    // The steps between those that are deeper and those that are wider give way to the new one.
    if area > 0.0 {
        if deeper == narrower {
            steps.insert(deeper, [width, depth]);
        } else {
            steps[deeper] = [width, depth];
            steps.drain(deeper + 1..narrower);
        }
    }
    area
}
